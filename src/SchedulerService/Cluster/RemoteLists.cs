using SchedulerService.Cells;
using SchedulerService.Files.Fields;
using SchedulerService.Input;

namespace SchedulerService.Cluster;

/// <summary>
/// Moves lists to and from a cell's owner, one small piece at a time. A connection between two nodes sends its messages in turn,
/// so a large one would hold up the slots of other cells, and the probes that keep a node in the cluster.
/// </summary>
internal sealed class RemoteLists(ICellGrain grain) : ICellLists
{
    private const int DevicesInPiece = 1000;

    /// <summary>At least one, so that an empty list travels too.</summary>
    public static IEnumerable<T[]> PiecesOf<T>(IEnumerable<T> list) => list.Chunk(DevicesInPiece).DefaultIfEmpty([]);

    public async Task<ImportResult> ImportAsync(DeviceUpdate[] devices, bool removeOthers = false) =>
        await grain.ImportStagedAsync(await StageAsync(devices), devices.Length, removeOthers);

    public async Task<ImportResult> PreviewImportAsync(DeviceUpdate[] devices, bool removeOthers)
    {
        try
        {
            return await grain.PreviewStagedAsync(await StageAsync(devices), devices.Length, removeOthers);
        }
        catch (TypeLoadException)
        {
            // This is how a node answers a method that it does not have.
            throw Refusal.Unavailable("The cell's node runs a release without dry runs. Nothing was changed. Upgrade it, and try again.");
        }
    }

    public async Task<DevicePage> ListDevicesAsync(DeviceQuery query)
    {
        var pieces = await GatherAsync(grain.ListInPiecesAsync(query));
        return pieces[0] with { Devices = [.. pieces.SelectMany(piece => piece.Devices)] };
    }

    public async Task<DeviceRow[]> ExportDevicesAsync(DeviceQuery query) =>
        [.. (await GatherAsync(grain.ExportInPiecesAsync(query))).SelectMany(piece => piece)];

    public async Task<MinIntervals> GetMinIntervalsAsync()
    {
        var pieces = await GatherAsync(grain.MinIntervalsInPiecesAsync());
        return pieces[0] with { Devices = pieces.SelectMany(piece => piece.Devices).ToDictionary() };
    }

    private async Task<Guid> StageAsync(DeviceUpdate[] devices)
    {
        var list = Guid.NewGuid();
        foreach (var piece in PiecesOf(devices))
        {
            await grain.StageAsync(list, piece);
        }

        return list;
    }

    private static async Task<List<T>> GatherAsync<T>(IAsyncEnumerable<T> pieces)
    {
        try
        {
            // Orleans would otherwise put up to a hundred into one message.
            return await pieces.WithBatchSize(1).ToListAsync();
        }
        catch (Exception exception) when (exception is EnumerationAbortedException || FailoverFilter.IsFailover(exception))
        {
            throw FailoverFilter.OwnerIsAway();
        }
    }
}
