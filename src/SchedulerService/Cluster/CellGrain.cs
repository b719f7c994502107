using Orleans.Concurrency;
using Orleans.Placement;
using SchedulerService.Cells;
using SchedulerService.Cells.Scans;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;
using SchedulerService.Input;

namespace SchedulerService.Cluster;

internal interface ICellGrain : ICell, IGrainWithStringKey
{
    /// <summary>Adds to a list that has no effect until it is imported.</summary>
    Task StageAsync(Guid list, [Immutable] DeviceUpdate[] piece);

    [ResponseTimeout(Long)]
    Task<ImportResult> ImportStagedAsync(Guid list, int devices, bool removeOthers);

    /// <summary>A dry run is a method of its own, because a node of release 2 would ignore a flag and carry the import out.</summary>
    [ResponseTimeout(Long)]
    Task<ImportResult> PreviewStagedAsync(Guid list, int devices, bool removeOthers);

    IAsyncEnumerable<DevicePage> ListInPiecesAsync(DeviceQuery query);

    IAsyncEnumerable<DeviceRow[]> ExportInPiecesAsync(DeviceQuery query);

    IAsyncEnumerable<MinIntervals> MinIntervalsInPiecesAsync();
}

/// <summary>Makes its node the owner of one cell. It is reentrant because the cell has its own turns.</summary>
[Reentrant]
[RandomPlacement]
internal sealed class CellGrain(LocalNode node) : Grain, ICellGrain
{
    private readonly StagedLists _staged = new();

    private ICell Cell => node[this.GetPrimaryKeyString()];

    private ICellLists Lists => node.ListsOf(this.GetPrimaryKeyString());

    public Task<CellInfo> DescribeAsync() => Cell.DescribeAsync();

    public Task<Saved<CellInfo>> ConfigureAsync(CellUpdate update) => Cell.ConfigureAsync(update);

    public Task DeleteAsync() => Cell.DeleteAsync();

    public Task<Schedule> GetScheduleAsync() => Cell.GetScheduleAsync();

    public Task<Schedule> ReportAsync(PollReport report) => Cell.ReportAsync(report);

    public Task<Noted> HearAsync(DeviceId[] devices) => Cell.HearAsync(devices);

    public Task<Noted> WishPollAsync(DeviceId id) => Cell.WishPollAsync(id);

    public Task<CellInfo> ResetAsync() => Cell.ResetAsync();

    public Task<Saved<DeviceInfo>> PutDeviceAsync(DeviceUpdate device) => Cell.PutDeviceAsync(device);

    public Task<DeviceInfo> GetDeviceAsync(DeviceId id) => Cell.GetDeviceAsync(id);

    public Task RemoveDeviceAsync(DeviceId id) => Cell.RemoveDeviceAsync(id);

    public Task<BoundInfo> GetBoundAsync() => Cell.GetBoundAsync();

    public Task<CellOverview> GetOverviewAsync() => Cell.GetOverviewAsync();

    public Task<DeviceStory> GetStoryAsync(DeviceId id) => Cell.GetStoryAsync(id);

    public Task StageAsync(Guid list, DeviceUpdate[] piece)
    {
        _staged.Add(list, piece);
        return Task.CompletedTask;
    }

    public Task<ImportResult> ImportStagedAsync(Guid list, int devices, bool removeOthers) =>
        Lists.ImportAsync(_staged.Take(list, devices), removeOthers);

    public Task<ImportResult> PreviewStagedAsync(Guid list, int devices, bool removeOthers) =>
        Lists.PreviewImportAsync(_staged.Take(list, devices), removeOthers);

    public async IAsyncEnumerable<DevicePage> ListInPiecesAsync(DeviceQuery query)
    {
        var page = await Lists.ListDevicesAsync(query);
        foreach (var piece in RemoteLists.PiecesOf(page.Devices))
        {
            yield return page with { Devices = piece };
        }
    }

    public async IAsyncEnumerable<DeviceRow[]> ExportInPiecesAsync(DeviceQuery query)
    {
        foreach (var piece in RemoteLists.PiecesOf(await Lists.ExportDevicesAsync(query)))
        {
            yield return piece;
        }
    }

    public async IAsyncEnumerable<MinIntervals> MinIntervalsInPiecesAsync()
    {
        var intervals = await Lists.GetMinIntervalsAsync();
        foreach (var piece in RemoteLists.PiecesOf(intervals.Devices))
        {
            yield return intervals with { Devices = piece.ToDictionary() };
        }
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        node.ReleaseAsync(this.GetPrimaryKeyString());
}
