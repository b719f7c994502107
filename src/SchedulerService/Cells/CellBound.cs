using SchedulerService.Cells.Scans;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Policies;
using SchedulerService.Journal;

namespace SchedulerService.Cells;

/// <summary>A cell's lower bound, computed between its turns and kept until the links, weights or K change.</summary>
internal sealed class CellBound(CellKeeper keeper, CancellationToken stopping)
{
    /// <summary>Learned links all differ, and are too uncertain to be worth solving one by one.</summary>
    private const int MaxLearnedKinds = 128;

    private volatile Computed? _computed;

    /// <summary>Whether <see cref="Peek"/> was called since the bound was last brought up to date.</summary>
    public bool IsWanted { get; private set; } = true;

    /// <summary>The last bound, without waiting. A fresh one follows in the background.</summary>
    public BoundInfo? Peek()
    {
        IsWanted = true;
        return _computed?.Bound;
    }

    public async Task<BoundInfo> GetAsync(bool verify)
    {
        var version = await keeper.ReadAsync(VersionOf, verify);
        IsWanted = false;
        if (_computed is { } known && known.Version == version)
        {
            return known.Bound;
        }

        var (fleet, k, isLearned) = await keeper.ScanAsync(() => new FleetScan(), verify: false);
        var bound = await OwnThread.RunAsync(() => LowerBound.Of(fleet, k, isLearned ? MaxLearnedKinds : LowerBound.MaxKinds, stopping));
        return (_computed = new(version, new(bound.TotalAge, bound.Charge, isLearned || !bound.IsExact))).Bound;
    }

    private static (long, long) VersionOf(JournaledCell loaded) =>
        (loaded.Head.Cell, loaded.Head.Sequence - (loaded.Cell.Settings.Policy == Policy.Adaptive ? 0 : loaded.ReportsSinceOtherChange));

    private sealed record Computed((long Cell, long Sequence) Version, BoundInfo Bound);
}
