using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Policies;
using SchedulerService.Durability;
using SchedulerService.Files.Fields;
using SchedulerService.Input;
using SchedulerService.Journal;
using SchedulerService.Limits;
using SchedulerService.Views;
using SchedulerService.Views.Scans;

namespace SchedulerService.Requests;

/// <summary>Checks and answers the requests for one cell of this process, each within a transaction.</summary>
internal sealed class RequestHandler : ICell, ICellLists
{
    private readonly LocalNode _node;
    private readonly GatewayGap _gap = new();

    public RequestHandler(string name, LocalNode node)
    {
        _node = node;
        Transactions = new TransactionRunner(name, node.Storage, onRetired: Forget);
        Viewer = new CellViewer(Transactions, node.Storage, node.FailureRoom);
        Bound = new BoundCache(Transactions, Viewer, node.Stopping);
    }

    public string Name => Transactions.Name;

    public TransactionRunner Transactions { get; }

    public CellViewer Viewer { get; }

    public BoundCache Bound { get; }

    private ILogger Log => _node.Storage.Log;

    private CellWriter Writer => Transactions.Writer;

    public Task<CellInfo> DescribeAsync() => Transactions.ReadAsync(journal => View(journal).Info());

    public async Task<Saved<CellInfo>> ConfigureAsync(CellUpdate update)
    {
        if (update.MustExist)
        {
            return await Transactions.RunAsync(async journal => await ConfigureAsync(journal, update));
        }

        // If this handler was retired while the request waited, the node makes a new one for the name, and that takes the request.
        var saved = await Transactions.RunEvenIfAbsentAsync(
            async journal => Transactions.IsRetired ? null : await ConfigureAsync(journal, update));
        return saved ?? await _node[Name].ConfigureAsync(update);
    }

    public Task DeleteAsync() => Transactions.RunAsync(async _ =>
    {
        if (Name == CellName.Default)
        {
            throw Refusal.Conflict($"The cell '{Name}' always exists. Delete its devices instead.");
        }

        await Transactions.DeleteAsync();
        Log.Deleted(Name);
        return true;
    });

    public Task<CellInfo> ResetAsync() => Transactions.RunAsync(async journal =>
    {
        await Writer.CommitAsync(journal.Cell.DeviceCount, () => new Change.Reset(_node.Storage.Now));
        Log.WasReset(Name);
        return View(journal).Info();
    });

    public Task<Schedule> GetScheduleAsync() => Transactions.ReadAsync(journal =>
    {
        var view = View(journal);
        _gap.NoteStart(view);
        var passed = (long?)(view.OpenForMs / journal.Cell.Settings.SlotMs);
        return view.OpenSlot() with { SlotsSinceReport = passed is { } slots ? Math.Min(slots, _node.Limits.SkippedSlots) : null };
    });

    public Task<Schedule> ReportAsync(PollReport report) => Transactions.RunAsync(verify: false, work: async journal =>
    {
        var open = journal.Cell.Slot;
        if ((report.Slot ?? open) != open || SlotRules.MayBeRefused(report, journal.Cell))
        {
            await Writer.VerifyAsync();
        }

        var view = View(journal);
        var openForMs = Math.Min(view.OpenForMs, _node.Limits.SkippedSlots * (journal.Cell.Settings.SlotMs ?? 0));
        var change = SlotRules.ChangeOf(report, journal.Cell, view.Now, openForMs);
        if (change.Slot < open && journal.Gateway.LastReport?.Report.Slot != change.Slot)
        {
            // A gateway that starts with a number of its own gets the open slot from the refusal.
            _gap.NoteStart(view);
        }

        if (SlotRules.Judge(view, journal.Gateway, change, _node.Limits.SkippedSlots) is { } sameAnswer)
        {
            return sameAnswer;
        }

        if (_gap.UncountedSlots(view, journal, change, Writer.MayLoseSlots) is > 0 and var uncounted)
        {
            change = change with { UncountedSlots = Math.Min(uncounted, _node.Limits.SkippedSlots) };
        }

        var isJump = SlotRules.IsJump(view, journal.Gateway, change);
        await Writer.CommitInSlotAsync(change);
        _gap.End();
        NoteTroubles(report, journal.Cell, view.Now);
        if (isJump)
        {
            Log.Jumped(Name, open, journal.Cell.Slot);
        }

        return view.LastAnswer();
    });

    public async Task<MinIntervals> GetMinIntervalsAsync()
    {
        // The revision is read before the intervals. If a change comes in between, the gateway gets the older revision and asks again.
        var revision = await Transactions.ReadAsync(journal => journal.Gateway.Revision);
        return await Viewer.ScanAsync(_ => new MinIntervalScan(revision), verify: false);
    }

    public Task<Noted> HearAsync(DeviceId[] devices) => Transactions.RunAsync(async journal =>
    {
        var isKnown = devices.ToLookup(device => journal.Cell.Find(device) >= 0);
        if (isKnown[true].Any())
        {
            await Writer.CommitInSlotAsync(new Change.Heard([.. isKnown[true]]));
        }

        return new Noted(journal.Cell.Slot, [.. isKnown[false].Select(device => device.ToString())]);
    });

    public Task<Noted> WishPollAsync(DeviceId id) => Transactions.RunAsync(async journal =>
    {
        var cell = journal.Cell;
        var position = PositionOf(cell, id);
        if (!cell.Devices[position].IsUnpaused)
        {
            throw Refusal.Conflict($"The device '{id}' is paused, and is not polled.");
        }

        if (!cell.State.Wishes.HasRoomFor(position))
        {
            throw Refusal.Busy($"{PollWishes.Limit} devices of the cell '{Name}' are waiting to be polled at once already.");
        }

        if (cell.State.Budgets.WaitOfWish(position, now: cell.State.NowMs + View(journal).OpenForMs) is > 0 and var waitMs)
        {
            var seconds = (long)Math.Ceiling(waitMs / 1000);
            throw Refusal.Busy($"The budget has no poll left for the device '{id}'. It has one again in {seconds} s.", seconds);
        }

        await Writer.CommitInSlotAsync(new Change.PollWished(id));
        return new Noted(cell.Slot, Ignored: []);
    });

    public Task<ImportResult> ImportAsync(DeviceUpdate[] devices, bool removeOthers = false) => Transactions.RunAsync(async journal =>
    {
        var result = await SaveAsync(journal, devices, removeOthers);
        Log.Imported(Name, result.Added, result.Updated, result.Removed ?? 0);
        return result;
    });

    public Task<ImportResult> PreviewImportAsync(DeviceUpdate[] devices, bool removeOthers) => Transactions.RunAsync(async journal =>
    {
        using var list = new ListChange(_node);
        await OwnThread.RunIfLongAsync(devices.Length + journal.Cell.DeviceCount, () => list.Decide(journal.Cell, devices, removeOthers));
        return list.Answer;
    });

    public Task<Saved<DeviceInfo>> PutDeviceAsync(DeviceUpdate device) => Transactions.RunAsync(async journal =>
    {
        if (device.MustExist)
        {
            PositionOf(journal.Cell, device.Id);
        }

        var result = await SaveAsync(journal, [device], removeOthers: false);
        return new Saved<DeviceInfo>(Describe(journal, device.Id), IsNew: result.Added == 1, result.Notes);
    });

    public Task<DeviceInfo> GetDeviceAsync(DeviceId id) => Transactions.ReadAsync(journal => Describe(journal, id));

    public Task RemoveDeviceAsync(DeviceId id) => Transactions.RunAsync(async journal =>
    {
        PositionOf(journal.Cell, id);
        await Writer.CommitAsync(journal.Cell.DeviceCount, () => new Change.Listed(Upserted: [], Removed: [id]));
        Viewer.Failures.FollowList(journal.Cell);
        return true;
    });

    public Task<DevicePage> ListDevicesAsync(DeviceQuery query) => Viewer.ScanAsync(_ => new PageScan(query));

    public async Task<DeviceRow[]> ExportDevicesAsync(DeviceQuery query)
    {
        var rows = await Viewer.ScanAsync(_ => new ExportScan(query));
        return await OwnThread.RunAsync(rows.ToArray);
    }

    public Task<BoundInfo> GetBoundAsync() => Bound.GetAsync(verify: true);

    public Task<CellOverview> GetOverviewAsync() => Viewer.ScanAsync(view => new OverviewScan(Bound, view));

    public Task<DeviceStory> GetStoryAsync(DeviceId id) =>
        Transactions.ReadAsync(journal => DeviceStory.Of(View(journal), PositionOf(journal.Cell, id)));

    private async Task<Saved<CellInfo>> ConfigureAsync(CellJournal? journal, CellUpdate update)
    {
        var isNew = journal is null;
        var former = journal?.Cell.Settings ?? new(update.K ?? throw NeedsK());
        IntervalRules.Check(former, update, journal?.Cell);
        var settings = Refusal.OfBadInput(() => update.ApplyTo(former));
        if (journal is null)
        {
            journal = await Transactions.CreateAsync(settings);
        }
        else if (settings != journal.Cell.Settings)
        {
            var growth = MemoryBudget.BytesOfDevice(settings) - MemoryBudget.BytesOfDevice(journal.Cell.Settings);
            using var memory = growth > 0 ? _node.Memory.Reserve(growth * journal.Cell.DeviceCount) : null;
            await Writer.CommitAsync(journal.Cell.DeviceCount, () => new Change.Configured(settings));
        }

        var policy = settings.Policy.Name();
        Log.Configured(Name, settings.K, policy);
        var notes = IntervalRules.Notes(journal.Cell, journal.Cell.Demand, RulesOf(journal.Cell).Append(null));
        notes.AddRange(SlotLengthNotes.Of(former.SlotMs, journal.Cell));
        notes.AddRange(SlotRules.NotesOnReportSize(settings.K, _node.Limits));
        return new(View(journal).Info(), isNew, notes);
    }

    private static RefusalException NeedsK() => Refusal.Invalid("k", $"The field is required for a new cell: {Rule.K.Expectation}.");

    private static IEnumerable<DeviceRules?> RulesOf(Cell cell) =>
        Enumerable.Range(0, cell.Devices.Length).Select(position => cell.Devices[position].Rules);

    private async Task<ImportResult> SaveAsync(CellJournal journal, DeviceUpdate[] updates, bool removeOthers)
    {
        var cell = journal.Cell;
        using var list = new ListChange(_node);
        var touched = updates.Length + (removeOthers ? cell.DeviceCount : 0);
        await Writer.CommitAsync(touched, () => list.Decide(cell, updates, removeOthers));
        Viewer.Failures.FollowList(cell);
        return list.Answer;
    }

    /// <summary>
    /// Keeps a report's reasons and fault, and logs when a fault begins or ends. A gateway in this process logs its faults itself.
    /// </summary>
    private void NoteTroubles(PollReport report, Cell cell, long now)
    {
        var hadFault = Viewer.Failures.Fault is not null;
        Viewer.Failures.Note(report, cell, now);
        if (report.Fault is { } fault && !hadFault && !_node.Storage.Saving.IsOwn(Name))
        {
            Log.FaultBegan(Name, GatewayText.ForLog(fault));
        }
        else if (report.Fault is null && hadFault && !_node.Storage.Saving.IsOwn(Name))
        {
            Log.FaultEnded(Name);
        }
    }

    private void Forget()
    {
        Viewer.Failures.Clear();
        _node.Forget(this);
    }

    private CellView View(CellJournal journal) => Viewer.View(journal);

    private DeviceInfo Describe(CellJournal journal, DeviceId id) => View(journal).Device(PositionOf(journal.Cell, id));

    private int PositionOf(Cell cell, DeviceId id) =>
        cell.Find(id) is >= 0 and var position ? position : throw Refusal.NotFound($"The cell '{Name}' has no device '{id}'.");
}
