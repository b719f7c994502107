using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Journal;

namespace SchedulerService.Views;

/// <summary>Shows a cell as users see it at one time on the clock. A view is valid only within the turn in which it was made.</summary>
internal readonly struct CellView(string name, CellJournal journal, FailureBook failures, long now)
{
    public Cell Cell => journal.Cell;

    public FailureBook Failures => failures;

    /// <summary>The time of the view, in Unix milliseconds.</summary>
    public long Now => now;

    /// <summary>The milliseconds since the open slot began.</summary>
    public long OpenForMs => Math.Max(0, now - (journal.Gateway.SlotOpenedAt ?? now));

    public CellSummary Summary() => CellSummary.Of(name, journal, failures, now);

    public CellInfo Info()
    {
        var cell = Cell;
        var settings = cell.Settings;
        return new(
            name, settings.K, settings.Policy, settings.DefaultLink is var (alpha, beta) ? new(alpha, beta) : null, settings.ProbeShare,
            cell.Slot, cell.DeviceCount, cell.TablesReady, cell.OutageSuspected, cell.TotalAge,
            AverageTotalAge: cell.State.Time > 1 ? cell.AccumulatedAge / (cell.State.Time - 1) : cell.TotalAge,
            settings.SlotMs, settings.MinInterval, settings.MaxInterval, cell.State.MissedIntervals,
            LastReportAt: journal.Gateway.LastReportAt is { } at ? DateTime.UnixEpoch.AddMilliseconds(at) : null)
        {
            ProbeInterval = settings.ProbeInterval,
            MaxTimeoutMs = settings.MaxTimeoutMs,
            MaxAge = settings.MaxAge,
            Budget = settings.Budget,
            BudgetSeconds = SpanOf(settings.Budget, settings.BudgetSeconds),
            BudgetLeft = LeftOf(settings.Bucket, cell.State.Budgets.FullAt),
            DeadlineShare = Math.Round(cell.Demand.ShareOf(cell.State), 3),
            OwnedByFile = settings.OwnedByFile,
            Troubles = Summary().Troubles,
            Fault = failures.Fault,
        };
    }

    public DeviceInfo Device(int position)
    {
        Cell.RefreshTables();
        ref readonly var device = ref Cell.Devices[position];
        var (spec, status, age, belief, index, estimate) = Cell.Describe(position);
        return new(
            spec.Id.ToString(), spec.Link?.Alpha, spec.Link?.Beta, spec.Weight, spec.Paused,
            age, belief, index, status, estimate is { } learned ? EstimateInfo.Of(learned) : null,
            spec.Rules?.MinInterval, spec.Rules?.MaxInterval, spec.Rules?.Label, SecondsOf(age))
        {
            ProbeInterval = spec.Rules?.ProbeInterval,
            MaxTimeoutMs = spec.Rules?.MaxTimeoutMs,
            MaxAge = spec.Rules?.MaxAge,
            Budget = spec.Rules?.Budget,
            BudgetSeconds = SpanOf(spec.Rules?.Budget, spec.Rules?.BudgetSeconds),
            BudgetLeft = LeftOf(Cell.Settings.BucketOf(spec.Rules), device.BudgetFullAt),
            Failing = device.IsFailing,
            LeftOut = device.IsLeftOut,
            UsualDurationMs = device.UsualDurationMs,
            AdvisedWaitMs = device.AdvisedWaitMs,
            LastFailure = failures.LastOf(spec.Id),
        };
    }

    /// <summary>
    /// Converts an age in slots to seconds, and adds the time since the last report, so that it keeps growing while the gateway is away.
    /// Before the first report, it adds the time since the cell was created. Returns null unless the cell is timed.
    /// </summary>
    public double? SecondsOf(double age)
    {
        var beyond = journal.Gateway is { SlotOpenedAt: null, CreatedAt: > 0 and var created } ? Math.Max(0, now - created) : OpenForMs;
        return Cell.Settings.SlotMs is { } slotMs ? Math.Round(((age * slotMs) + Cell.State.Clock.CarriedMs + beyond) / 1000, 6) : null;
    }

    public Schedule OpenSlot() => new(Cell.Slot, Names(journal.Schedule()))
    {
        TimeoutsMs = Timeouts(journal.Waits()),
        IdleSlots = Cell.IdleSlots,
        SlotMs = Cell.Settings.SlotMs,
        MinIntervalsRevision = journal.RulesRevision,
    };

    public Schedule LastAnswer()
    {
        var last = journal.Gateway.LastReport!;
        return new(last.NextSlot, Names(last.Schedule))
        {
            TimeoutsMs = Timeouts(last.Waits),
            Ignored = last.Ignored is [] ? null : Names(last.Ignored),
            IdleSlots = last.IdleSlots,
            SlotMs = Cell.Settings.SlotMs,
            MinIntervalsRevision = last.RulesRevision,
        };
    }

    private static int?[]? Timeouts(int[]? waits) => waits is null ? null : Array.ConvertAll(waits, wait => wait > 0 ? wait : (int?)null);

    private static string[] Names(DeviceId[] ids) => Array.ConvertAll(ids, id => id.ToString());

    private static double? SpanOf(int? budget, double? seconds) => seconds ?? (budget is null ? null : Bucket.DefaultSeconds);

    private int? LeftOf(Bucket? bucket, double fullAt) =>
        bucket?.Level(fullAt, Cell.State.NowMs + OpenForMs) is { } level ? (int)Math.Max(0, level) : null;
}
