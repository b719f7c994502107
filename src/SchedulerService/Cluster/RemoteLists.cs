using SchedulerService.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;
using SchedulerService.Input;

namespace SchedulerService.Cluster;

/// <summary>
/// Moves lists to and from a cell's owner, one small piece at a time. A connection between two nodes sends its messages in turn,
/// so a large one would hold up the slots of other cells, and the probes that keep a node in the cluster.
/// A node of an earlier release answers a method that it does not have with a <see cref="TypeLoadException"/>.
/// </summary>
internal sealed class RemoteLists(ICellGrain grain) : ICellLists
{
    private const int DevicesInPiece = 1000;

    /// <summary>At least one, so that an empty list travels too.</summary>
    public static IEnumerable<T[]> PiecesOf<T>(IEnumerable<T> list) => list.Chunk(DevicesInPiece).DefaultIfEmpty([]);

    public Task<Schedule> ReportAsync(PollReport report) =>
        report.Outcomes.Length <= DevicesInPiece ? grain.ReportAsync(report) : ReportInPiecesAsync(report);

    public async Task<Noted> HearAsync(DeviceId[] devices)
    {
        var list = Guid.NewGuid();
        if (devices.Length <= DevicesInPiece || !await TryStageAsync(list, devices, grain.StageHeardAsync))
        {
            return await grain.HearAsync(devices);
        }

        var pieces = await GatherAsync(grain.HearStagedAsync(list, devices.Length));
        return pieces[0] with { Ignored = [.. pieces.SelectMany(piece => piece.Ignored)] };
    }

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
        await StageAsync(list, devices, grain.StageAsync);
        return list;
    }

    private async Task<Schedule> ReportInPiecesAsync(PollReport report)
    {
        var list = Guid.NewGuid();
        if (!await TryStageAsync(list, report.Outcomes, grain.StageOutcomesAsync))
        {
            return await grain.ReportAsync(report);
        }

        var reasons = report.Reasons ?? [];
        if (reasons.Count > 0)
        {
            await StageAsync(list, reasons, grain.StageReasonsAsync);
        }

        var rest = report with { Outcomes = [], Reasons = null };
        var pieces = await GatherAsync(grain.ReportStagedAsync(list, report.Outcomes.Length, reasons.Count, rest));
        string[] ignored = [.. pieces.SelectMany(piece => piece.Ignored ?? [])];
        return pieces[0] with { Devices = [.. pieces.SelectMany(piece => piece.Devices)], Ignored = ignored is [] ? null : ignored };
    }

    private static async Task StageAsync<T>(Guid list, IEnumerable<T> items, Func<Guid, T[], Task> stage)
    {
        foreach (var piece in PiecesOf(items))
        {
            await stage(list, piece);
        }
    }

    /// <summary>False if the cell's node runs release 2, which takes this kind of list only whole.</summary>
    private static async Task<bool> TryStageAsync<T>(Guid list, IEnumerable<T> items, Func<Guid, T[], Task> stage)
    {
        try
        {
            await StageAsync(list, items, stage);
            return true;
        }
        catch (TypeLoadException)
        {
            return false;
        }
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
