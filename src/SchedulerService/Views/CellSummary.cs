using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Journal;

namespace SchedulerService.Views;

/// <summary>What can be wrong with a cell, the worst first.</summary>
internal enum Trouble
{
    /// <summary>No node holds it just now.</summary>
    Unavailable,

    /// <summary>Its gateway says that it cannot poll at all.</summary>
    Fault,
    Stalled,
    Outage,
    FailingDevices,

    /// <summary>Its gateway keeps leaving some scheduled devices out of its reports.</summary>
    LeftOutDevices,

    /// <summary>Some devices answer, but their gateway says that a part of the data is missing.</summary>
    IncompletePolls,

    /// <summary>Its deadlines ask for more than they can get.</summary>
    Overloaded,
    IntervalsMissed,
    SilentDevices,

    /// <summary>None of its devices was heard yet, or nothing shows that its gateway is running.</summary>
    NoData,
}

/// <summary>The one judgement of a cell, for the API, the page and the metrics. It takes no pass over the devices.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Troubles">The worst first.</param>
internal sealed record CellSummary(string Name, Trouble[] Troubles)
{
    /// <summary>
    /// A missed interval is shown as trouble for this many milliseconds. A gateway whose pace is not known yet may be quiet as long.
    /// </summary>
    private const long Patience = 15 * 60_000;

    /// <summary>After a start, such a gateway must report within this many milliseconds to count as running.</summary>
    private const long PatienceAtStart = 10_000;

    public int Devices { get; init; }

    public int Paused { get; init; }

    public int Failing { get; init; }

    public int LeftOut { get; init; }

    public int Silent { get; init; }

    /// <summary>The time since its last report. Null if there was none.</summary>
    public double? QuietSeconds { get; init; }

    /// <summary>Why its gateway cannot poll at all.</summary>
    public string? Fault { get; init; }

    public Remarks Remarks { get; init; } = Remarks.None;

    /// <summary>If it is overloaded, what its deadlines ask for and what would fit.</summary>
    public string? Overload { get; init; }

    /// <summary>This reads only counters, and so needs no turn.</summary>
    public static CellSummary Of(string name, CellJournal journal, FailureBook book, long now)
    {
        var cell = journal.Cell;
        var gateway = journal.Gateway;
        var (fault, remarks) = (book.Fault, book.Remarks);
        var quiet = now - gateway.LastReportAt;
        var idle = (gateway.LastReport?.IdleSlots * cell.Settings.SlotMs) ?? 0;
        var unpaused = cell.State.Roster.UnpausedCount;
        var failing = cell.State.Roster.Failing;
        var leftOut = cell.State.Roster.LeftOut;
        var silent = cell.CountOf(DeviceStatus.Silent);
        var isOverloaded = cell.Demand.ShareOf(cell.State) > Demand.MostShare;
        var hasStalled = quiet > idle + (gateway.Pace.Stall ?? Patience);

        // A crash can lose the reports that showed the pace.
        var isUnheardOf = quiet is null || (gateway.Pace.Stall is null && !journal.HasNewReport && quiet > idle + PatienceAtStart);
        var hasNoData = isUnheardOf || (cell.CountOf(DeviceStatus.NeverHeard) == unpaused && failing == 0);

        // A fault explains why every poll fails, so no device is blamed beside it.
        (Trouble Kind, bool IsThere)[] troubles =
        [
            (Trouble.Fault, fault is not null),
            (Trouble.Stalled, hasStalled && unpaused > 0),
            (Trouble.Outage, cell.OutageSuspected && fault is null),
            (Trouble.FailingDevices, failing > 0 && fault is null),
            (Trouble.LeftOutDevices, leftOut > 0 && fault is null),
            (Trouble.IncompletePolls, remarks.IncompleteDevices > 0 && fault is null),
            (Trouble.Overloaded, isOverloaded),
            (Trouble.IntervalsMissed, now - gateway.MissedAt < Patience),
            (Trouble.SilentDevices, silent > 0 && failing == 0 && !cell.OutageSuspected && fault is null),
            (Trouble.NoData, hasNoData && unpaused > 0 && !hasStalled && fault is null),
        ];
        return new(name, [.. troubles.Where(trouble => trouble.IsThere).Select(trouble => trouble.Kind)])
        {
            Devices = cell.DeviceCount,
            Paused = cell.DeviceCount - unpaused,
            Failing = failing,
            LeftOut = leftOut,
            Silent = silent,
            QuietSeconds = quiet is { } time ? Math.Max(0, time) / 1000.0 : null,
            Fault = fault,
            Remarks = remarks,
            Overload = isOverloaded ? DemandNote.Of(cell.State, cell.Demand) : null,
        };
    }
}

/// <summary>Sums up the cells that are in memory, in this process or on all nodes. It waits for no cell.</summary>
internal interface ICellSurvey
{
    Task<IEnumerable<CellSummary>> SummariseAsync();
}
