using SchedulerService.Core.Cells;

namespace SchedulerService.Core.Simulation;

/// <summary>
/// Polls whom a cell asks for over a channel, and reports back. A device's position in the cell is its place in the channel.
/// </summary>
internal sealed class SimulatedGateway(Cell cell, IChannel channel)
{
    private readonly Outcome[] _outcomes = new Outcome[cell.DeviceCount];

    /// <summary>The outcomes of the open slot's polls.</summary>
    public ReadOnlySpan<Outcome> Poll()
    {
        var schedule = cell.Schedule;
        for (var poll = 0; poll < schedule.Length; poll++)
        {
            _outcomes[poll] = new(schedule[poll], channel.IsGood(schedule[poll], cell.Slot));
        }

        return _outcomes.AsSpan(0, schedule.Length);
    }

    /// <summary>Ignores the schedule, and polls every device whose weighted index exceeds the charge.</summary>
    public ReadOnlySpan<Outcome> PollAbove(double charge)
    {
        var polls = 0;
        for (var position = 0; position < _outcomes.Length; position++)
        {
            if (cell.Devices[position].Weight * cell.IndexOf(position) > charge)
            {
                _outcomes[polls++] = new(position, channel.IsGood(position, cell.Slot));
            }
        }

        return _outcomes.AsSpan(0, polls);
    }

    /// <summary>Runs some slots, and returns their average total age.</summary>
    public double Run(long slots)
    {
        var before = cell.AccumulatedAge;
        for (var slot = 0; slot < slots; slot++)
        {
            cell.Close(cell.Slot, Poll());
            cell.Plan();
        }

        return (cell.AccumulatedAge - before) / slots;
    }
}
