using SchedulerService.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;
using SchedulerService.Input;

namespace SchedulerService.Cluster;

/// <summary>
/// A cell as other nodes call it. Nodes of the release before call it too, and know a method by a hash of its signature. So a
/// released method keeps its signature, or else has its released hash as an alias.
/// </summary>
internal interface ICellGrain : ICell, IGrainWithStringKey
{
    /// <summary>Adds to a list that has no effect until it is imported.</summary>
    [Alias("3F570E33")]
    Task StageAsync(Guid list, [Immutable] DeviceUpdate[] piece);

    [ResponseTimeout(Long)]
    Task<ImportResult> ImportStagedAsync(Guid list, int devices, bool removeOthers);

    /// <summary>A dry run is a method of its own, because a node of release 2 would ignore a flag and carry the import out.</summary>
    [ResponseTimeout(Long)]
    Task<ImportResult> PreviewStagedAsync(Guid list, int devices, bool removeOthers);

    [ResponseTimeout(Prompt)]
    Task StageOutcomesAsync(Guid list, [Immutable] DeviceOutcome[] piece);

    [ResponseTimeout(Prompt)]
    Task StageReasonsAsync(Guid list, [Immutable] DeviceReason[] piece);

    /// <summary>Closes a slot with the staged outcomes and reasons, and all other fields from <paramref name="rest"/>.</summary>
    IAsyncEnumerable<Schedule> ReportStagedAsync(Guid list, int outcomes, int reasons, [Immutable] PollReport rest);

    [ResponseTimeout(Prompt)]
    Task StageHeardAsync(Guid list, [Immutable] DeviceId[] piece);

    IAsyncEnumerable<Noted> HearStagedAsync(Guid list, int devices);

    IAsyncEnumerable<DevicePage> ListInPiecesAsync(DeviceQuery query);

    IAsyncEnumerable<DeviceRow[]> ExportInPiecesAsync(DeviceQuery query);

    IAsyncEnumerable<MinIntervals> MinIntervalsInPiecesAsync();
}
