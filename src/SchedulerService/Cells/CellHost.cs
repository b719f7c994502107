using SchedulerService.Cells.Scans;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Policies;
using SchedulerService.Journal;

namespace SchedulerService.Cells;

/// <summary>A cell in this process. Each request is checked, applied, committed and only then answered, all in one turn.</summary>
internal sealed class CellHost : ICell
{
    private readonly HostedCells _node;
    private readonly CellServices _services;

    public CellHost(string name, HostedCells node, CellServices services)
    {
        (Name, _node, _services) = (name, node, services);
        Keeper = new CellKeeper(name, services, onRetired: () => node.Forget(this));
        Bound = new CellBound(Keeper, services.Lifetime.ApplicationStopping);
    }

    public string Name { get; }

    public CellKeeper Keeper { get; }

    public CellBound Bound { get; }

    public Task<CellInfo> DescribeAsync() => Keeper.ReadAsync(loaded => CellInfo.Of(Name, loaded.Cell));

    public async Task<Saved<CellInfo>> ConfigureAsync(CellUpdate update)
    {
        // A host that retired while this request waited has a successor.
        var saved = await Keeper.UseAsync(async loaded => Keeper.IsRetired ? null : await ConfigureAsync(loaded, update));
        return saved ?? await _node[Name].ConfigureAsync(update);
    }

    public Task DeleteAsync() => Keeper.UseAsync(async loaded =>
    {
        await Keeper.DeleteAsync(Name == CellName.Default
            ? throw Refusal.Conflict($"The cell '{Name}' always exists. Delete its devices instead.")
            : Keeper.Existing(loaded));
        _services.Log.Deleted(Name);
        return true;
    });

    public Task<Schedule> GetScheduleAsync() => Keeper.ReadAsync(loaded => Schedule.Of(loaded.Cell.Slot, loaded.Schedule()));

    public Task<Schedule> ReportAsync(long? slot, DeviceOutcome[] outcomes) => Keeper.UseAsync(verify: false, work: async found =>
    {
        var loaded = Keeper.Existing(found);
        var report = new Change.Reported(slot ?? loaded.Cell.Slot, outcomes);
        if (report.Slot != loaded.Cell.Slot)
        {
            await Keeper.VerifyAsync(loaded);
        }

        if (SlotRules.Judge(loaded, report.Slot, outcomes, _services.Limits.SkippedSlots) is { } sameAnswer)
        {
            return sameAnswer;
        }

        await Keeper.CommitAsync(loaded, report);
        return SlotRules.LastAnswer(loaded);
    });

    public Task<ImportResult> ImportAsync(DeviceUpdate[] devices) => Keeper.UseAsync(async loaded =>
    {
        var added = await UpsertAsync(Keeper.Existing(loaded), devices);
        _services.Log.Imported(Name, added, devices.Length - added);
        return new ImportResult(added, devices.Length - added, Notes: []);
    });

    public Task<Saved<DeviceInfo>> PutDeviceAsync(DeviceUpdate device) => Keeper.UseAsync(async loaded =>
    {
        var added = await UpsertAsync(Keeper.Existing(loaded), [device]);
        return new Saved<DeviceInfo>(Describe(loaded!.Cell, device.Id), IsNew: added == 1);
    });

    public Task<DeviceInfo> GetDeviceAsync(DeviceId id) => Keeper.ReadAsync(loaded => Describe(loaded.Cell, id));

    public Task RemoveDeviceAsync(DeviceId id) => Keeper.UseAsync(async loaded =>
    {
        PositionOf(Keeper.Existing(loaded).Cell, id);
        await Keeper.CommitAsync(loaded!, new Change.Removed(id));
        return true;
    });

    public Task<DevicePage> ListDevicesAsync(DeviceQuery query) => Keeper.ScanAsync(() => new PageScan(query));

    public async Task<DeviceRow[]> ExportDevicesAsync(DeviceQuery query) =>
        await OwnThread.RunAsync((await Keeper.ScanAsync(() => new ExportScan(query))).ToArray);

    public Task<BoundInfo> GetBoundAsync() => Bound.GetAsync(verify: true);

    public Task<CellOverview> GetOverviewAsync() => Keeper.ScanAsync(() => new OverviewScan(Name, Bound.Peek()));

    private async Task<Saved<CellInfo>> ConfigureAsync(JournaledCell? loaded, CellUpdate update)
    {
        var (settings, isNew) = (update.ApplyTo(loaded?.Cell.Settings ?? new(update.K)), loaded is null);
        if (loaded is null)
        {
            loaded = (await _services.Store.ListAsync()).Count < _services.Limits.Cells
                ? await Keeper.CreateAsync(settings)
                : throw Refusal.OverLimit($"There are {_services.Limits.Cells} cells already, which is the limit (Limits:Cells).");
        }
        else if (settings != loaded.Cell.Settings)
        {
            await Keeper.CommitAsync(loaded, new Change.Configured(settings));
        }

        var policy = settings.Policy.Name();
        _services.Log.Configured(Name, settings.K, policy);
        return new(CellInfo.Of(Name, loaded.Cell), isNew);
    }

    /// <summary>Returns the number of devices that are new.</summary>
    private async Task<int> UpsertAsync(JournaledCell loaded, DeviceUpdate[] updates)
    {
        var (cell, limits, added) = (loaded.Cell, _services.Limits, 0);
        var specs = await OwnThread.RunAsync(() => Array.ConvertAll(updates, update =>
        {
            var position = cell.Find(update.Id);
            added += position < 0 ? 1 : 0;
            return update.ApplyTo(position < 0 ? new(update.Id) : cell.Devices[position].Spec);
        }));
        if (added > 0 && cell.DeviceCount + added > limits.DevicesPerCell)
        {
            throw Refusal.OverLimit($"A cell holds at most {limits.DevicesPerCell} devices (Limits:DevicesPerCell).");
        }

        if (added > 0 && _node.DeviceCount + added > limits.DevicesPerNode)
        {
            throw Refusal.OverLimit($"A node holds at most {limits.DevicesPerNode} devices (Limits:DevicesPerNode).");
        }

        await Keeper.CommitAsync(loaded, new Change.Upserted(specs));
        return added;
    }

    private DeviceInfo Describe(Cell cell, DeviceId id)
    {
        cell.RefreshTables();
        return DeviceInfo.Of(cell.Describe(PositionOf(cell, id)));
    }

    private int PositionOf(Cell cell, DeviceId id) =>
        cell.Find(id) is >= 0 and var position ? position : throw Refusal.NotFound($"The cell '{Name}' has no device '{id}'.");
}
