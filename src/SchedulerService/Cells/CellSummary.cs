namespace SchedulerService.Cells;

/// <summary>What can be wrong with a cell, the worst first.</summary>
internal enum Trouble
{
    /// <summary>No node holds it just now.</summary>
    Unavailable,
    Stalled,
    Outage,
    IntervalsMissed,
    SilentDevices,
}

/// <summary>A cell in one line, which takes no pass over its devices.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Troubles">The worst first.</param>
internal sealed record CellSummary(string Name, Trouble[] Troubles)
{
    public int Devices { get; init; }

    public int Silent { get; init; }

    /// <summary>The time since its last report. Null if there was none.</summary>
    public double? QuietSeconds { get; init; }

    /// <summary>Why its gateway cannot poll at all. It is no <see cref="Trouble"/>, which an older node would not know.</summary>
    public string? Fault { get; init; }
}

/// <summary>Sums up the cells that are in memory, in this process or on all nodes. It waits for no cell.</summary>
internal interface ICellSurvey
{
    Task<IEnumerable<CellSummary>> SummariseAsync();
}
