using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;

namespace SchedulerService.Views.Scans;

/// <summary>What the dashboard shows of a cell. Its size does not grow with the cell's.</summary>
/// <param name="Cell">The cell.</param>
/// <param name="Summary">What is wrong with it.</param>
/// <param name="Bound">The last bound that was computed. Null if there is none yet, or if this cell cannot come near it.</param>
/// <param name="Present">The ages of the devices that are neither paused nor silent. Null if none of them was heard.</param>
/// <param name="Statuses">The number of devices in each status.</param>
/// <param name="Ages">The unpaused devices by their age.</param>
/// <param name="Sample">Devices spread evenly over the cell.</param>
/// <param name="Unheard">The ids in the sample that were never heard, so that nothing is known of their links.</param>
/// <param name="Failing">The ids of the first few failing devices.</param>
/// <param name="LeftOut">The ids of the first few devices that the gateway keeps leaving out.</param>
/// <param name="Troubled">The ids of the devices whose latest poll came with a reason, among the latest few hundred.</param>
/// <param name="Spending">The polls that were answered, that failed, and that probed in vain.</param>
/// <param name="ClockMs">The time in which the cell was timed, by its reports. The spending is a share of K times this.</param>
/// <param name="IsPool">Whether the gateway is a pool of workers.</param>
internal sealed record CellOverview(
    CellInfo Cell, CellSummary Summary, BoundInfo? Bound, PresentAges? Present, Dictionary<DeviceStatus, int> Statuses, AgeBand[] Ages,
    DeviceInfo[] Sample, List<string> Unheard, List<string> Failing, List<string> LeftOut, string[] Troubled, SpendingInfo Spending,
    double ClockMs, bool IsPool);

/// <summary>The mean is by weight. Seconds are given for a timed cell.</summary>
internal sealed record PresentAges(double Weight, double Mean, long Highest, double? MeanSeconds, double? HighestSeconds);

internal sealed record SpendingInfo(Spent Answered, Spent Failed, Spent Probing);

internal sealed record Spent(long Polls, double Milliseconds);

internal sealed class OverviewScan(BoundCache bound, CellView start) : ICellScan<CellOverview>
{
    private const int Sampled = 400;
    private const int Named = 5;

    private readonly PageScan _sample = new(new(0, Sampled));
    private readonly AgeBands _bands = new(start.Cell.Settings.SlotMs);
    private readonly List<string> _unheard = [];
    private readonly List<string> _failing = [];
    private readonly List<string> _leftOut = [];

    /// <summary>In a timed cell, the seconds on the clock that every age has beyond its whole slots.</summary>
    private readonly double? _secondsBeyond = start.SecondsOf(age: 0);
    private readonly double? _slotSeconds = start.Cell.Settings.SlotMs / 1000;
    private double _weight;
    private double _totalAge;
    private long _highestAge;
    private int _nextSampled;

    public int Stretch => 8192;

    public void Visit(Cell cell, int position, in Device device)
    {
        if (!device.IsUnpaused)
        {
            return;
        }

        var age = cell.AgeOf(device);
        _bands.Add((age * _slotSeconds) + _secondsBeyond ?? age);
        if (!device.IsSilent)
        {
            _weight += device.Weight;
            _totalAge += device.Weight * age;
            _highestAge = Math.Max(_highestAge, age);
        }

        if (device.IsFailing && _failing.Count < Named)
        {
            _failing.Add(device.Id.ToString());
        }

        if (device.IsLeftOut && _leftOut.Count < Named)
        {
            _leftOut.Add(device.Id.ToString());
        }

        if (position >= _nextSampled)
        {
            _sample.Visit(cell, position, device);
            _nextSampled = position + 1 + (cell.Devices.Length / Sampled);
            if (!device.WasHeard)
            {
                _unheard.Add(device.Id.ToString());
            }
        }
    }

    public CellOverview Finish(CellView view)
    {
        var mean = _totalAge / _weight;
        var present = _weight > 0 && view.Cell.CountOf(DeviceStatus.Active) > 0
            ? new PresentAges(_weight, mean, _highestAge, view.SecondsOf(mean), view.SecondsOf(_highestAge))
            : null;
        var statuses = Enum.GetValues<DeviceStatus>().ToDictionary(status => status, view.Cell.CountOf);
        var state = view.Cell.State;
        return new(
            view.Info(), view.Summary(), IsBoundInReach(view.Cell) ? bound.Peek() : null, present, statuses, _bands.ToArray(),
            _sample.Finish(view).Devices, _unheard, _failing, _leftOut,
            [.. view.Failures.Current().Take(Sampled).Select(id => id.ToString())], SpendingOf(state), state.NowMs, state.Workers.IsPool);
    }

    /// <summary>The bound assumes that any K devices can be polled in every slot, which intervals and longer polls rule out.</summary>
    private static bool IsBoundInReach(Cell cell)
    {
        var spent = cell.State.Spent;
        var hasPollTimes = spent.AnsweredMs + spent.FailedMs + spent.ProbingMs > 0;
        var reportsEverySlot = cell.State.Clock.Pace.Value < 1.5;
        return !cell.HasMinIntervals && !cell.State.Budgets.Any && cell.Demand.Polls == 0 && !hasPollTimes && reportsEverySlot;
    }

    private static SpendingInfo SpendingOf(CellState state) => new(
        Answered: new(state.DeliveredPolls, state.Spent.AnsweredMs),
        Failed: new(state.FailedPolls - state.Spent.FailedProbes, state.Spent.FailedMs),
        Probing: new(state.Spent.FailedProbes, state.Spent.ProbingMs));
}
