using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Snapshots;
using SchedulerService.Storage;

namespace SchedulerService.Journal;

/// <summary>
/// Applies changes to a cell in memory, and turns each into an entry of its journal. An entry holds the change and the schedule
/// that followed. A replay adopts that schedule rather than planning again, so it does not depend on which tables were ready.
/// </summary>
internal sealed class CellJournal(Cell cell, GatewayState gateway = default) : IDisposable
{
    /// <summary>A small cell's journal may grow to this size before a snapshot replaces it.</summary>
    private const int SmallJournal = 1 << 20;

    /// <summary>No journal below this size is worth a snapshot.</summary>
    private const int TinyJournal = 64 << 10;

    public Cell Cell => cell;

    public Head Head { get; set; }

    public GatewayState Gateway { get; private set; } = gateway;

    /// <summary>The revision, if the cell has rules that its gateway must follow by itself.</summary>
    public long? RulesRevision =>
        cell.HasMinIntervals || cell.State.Budgets.Any || cell.CountOf(DeviceStatus.Paused) > 0 || cell.Settings.OwnedByFile
            ? Gateway.Revision
            : null;

    /// <summary>The number of changes since the settings or the list of devices last changed.</summary>
    public long EntriesSinceRevision { get; private set; }

    /// <summary>Whether a report was made since the cell came into memory.</summary>
    public bool HasNewReport { get; private set; }

    /// <summary>The size of the entries since the last snapshot began.</summary>
    public long Bytes { get; set; }

    /// <summary>About a quarter of the size of the cell's snapshot.</summary>
    private long QuarterSnapshot => cell.DeviceCount * (cell.Settings.Learns ? 176L : 24L);

    /// <summary>The entry with which the journal of a new cell begins.</summary>
    public static byte[] FirstEntry(CellSettings settings, long createdAt) =>
        EntryOf(new Change.Created(settings, createdAt), schedule: [], waits: []);

    /// <summary>
    /// A large cell waits until its journal is a quarter of its snapshot, so that snapshots cost O(K) a slot too. In a shared store,
    /// a tiny cell waits only until it is four times its snapshot, because gateways wait while another node replays the journal.
    /// </summary>
    public bool IsDueForSnapshot(bool isShared)
    {
        var least = isShared ? Math.Clamp(16 * QuarterSnapshot, TinyJournal, SmallJournal) : SmallJournal;
        return Bytes > Math.Max(least, QuarterSnapshot);
    }

    /// <summary>Makes a change in memory and plans the open slot, without an entry. Returns the open slot's schedule.</summary>
    public DeviceId[] Make(Change change)
    {
        var ignored = Apply(change);
        if (!change.KeepsSchedule)
        {
            cell.Plan();
        }

        HasNewReport |= change is Change.Reported;
        var schedule = Schedule();
        Remember(change, schedule, ignored);
        return schedule;
    }

    /// <summary>Makes a change as <see cref="Make"/> does, and returns the entry that records it with the new schedule.</summary>
    public byte[] Record(Change change)
    {
        var stored = change is Change.Reported report ? report with { Scheduled = Schedule() } : change;
        var schedule = Make(change);
        var entry = EntryOf(stored, schedule, Waits() ?? []);
        Bytes += entry.Length;
        return entry;
    }

    /// <summary>Applies a stored entry. If the cell grows by it, <paramref name="makeRoom"/> is told the new size first.</summary>
    public void Replay(byte[] entry, Action<CellSettings, int>? makeRoom = null)
    {
        using var reader = Sealed.Open(entry);
        var change = Format2Journal.IsItsEntry(entry) ? Format2Journal.ReadChange(reader, Schedule()) : Change.Read(reader, Schedule());
        var schedule = change.IsOfFormat2 ? reader.ReadList(CellFormat.ReadId) : reader.ReadIds();
        var waits = change.IsOfFormat2 ? [] : reader.ReadWaits();
        if (change is Change.Configured(var settings))
        {
            makeRoom?.Invoke(settings, cell.DeviceCount);
        }
        else if (change is Change.Listed(var saved, var removed))
        {
            makeRoom?.Invoke(cell.Settings, cell.DeviceCount + saved.Count(spec => cell.Find(spec.Id) < 0) - removed.Length);
        }

        var ignored = Apply(change);
        cell.Adopt(Array.ConvertAll(schedule, cell.Find), waits);
        Remember(change, schedule, ignored);
        Head = Head.Next;
        Bytes += entry.Length;
    }

    public DeviceId[] Schedule()
    {
        var ids = new DeviceId[cell.Schedule.Length];
        for (var poll = 0; poll < ids.Length; poll++)
        {
            ids[poll] = cell.Devices[cell.Schedule[poll]].Id;
        }

        return ids;
    }

    /// <summary>The waits that are advised for the open slot's schedule, or null if the cell advises none.</summary>
    public int[]? Waits() => cell.State.AdvisesWaits ? cell.Waits.ToArray() : null;

    public void Dispose() => cell.Dispose();

    private static byte[] EntryOf(Change change, DeviceId[] schedule, int[] waits) =>
        Sealed.Write(capacity: 64 + (24 * schedule.Length), writer =>
        {
            change.Write(writer);
            writer.WriteIds(schedule);
            writer.WriteWaits(waits);
        });

    /// <summary>Applies a change to the cell. For a report, it returns the devices that the cell does not know.</summary>
    private DeviceId[] Apply(Change change)
    {
        switch (change)
        {
            case Change.Created(var settings, _):
                cell.Configure(settings);
                break;
            case Change.Configured(var settings):
                cell.Configure(settings, convertsIntervals: !change.IsOfFormat2);
                break;
            case Change.Listed(var saved, var removed):
                Array.ForEach(removed, device => cell.Remove(cell.Find(device)));
                cell.Upsert(saved);
                break;
            case Change.Heard(var devices):
                Array.ForEach(devices, device => cell.Hear(cell.Find(device)));
                break;
            case Change.PollWished(var device):
                cell.WishPoll(cell.Find(device));
                break;
            case Change.Reset:
                cell.Reset();
                break;
            case Change.Reported report:
                return Close(report);
        }

        return [];
    }

    private DeviceId[] Close(Change.Reported report)
    {
        var outcomes = report.Outcomes;
        var known = outcomes.Length <= 128 ? stackalloc Outcome[outcomes.Length] : new Outcome[outcomes.Length];
        var count = 0;
        List<DeviceId>? unknown = null;
        for (var poll = 0; poll < outcomes.Length; poll++)
        {
            var (device, delivered, durationMs, ageMs) = outcomes[poll];
            var position = PositionOf(device, poll);
            if (position >= 0)
            {
                known[count++] = new(position, delivered, durationMs, ageMs);
            }
            else
            {
                unknown ??= [];
                unknown.Add(device);
            }
        }

        var missed = cell.State.MissedIntervals;
        cell.Close(new SlotReport(report.Slot + report.UncountedSlots, known[..count])
        {
            ElapsedMs = report.ElapsedMs,
            IsTimeMeasured = report.IsTimeMeasured,
            UnknownPolls = outcomes.Length - count,
            HasUnreported = report.HasUnreported,
            BusyWorkers = report.Pending?.Length,
            Pending = PositionsOf(report.Pending ?? [], ref unknown),
        });
        if (cell.State.MissedIntervals > missed)
        {
            Gateway = Gateway with { MissedAt = report.At };
        }

        return unknown?.ToArray() ?? [];
    }

    /// <summary>The positions of the devices that the cell knows. The others are added to <paramref name="unknown"/>.</summary>
    private ReadOnlySpan<int> PositionsOf(DeviceId[] devices, ref List<DeviceId>? unknown)
    {
        var positions = devices.Length == 0 ? [] : new int[devices.Length];
        var count = 0;
        foreach (var device in devices)
        {
            if (cell.Find(device) is >= 0 and var position)
            {
                positions[count++] = position;
            }
            else
            {
                unknown ??= [];
                unknown.Add(device);
            }
        }

        return positions.AsSpan(0, count);
    }

    /// <summary>
    /// Finds a device's position. Most gateways report in the order of the schedule, so that is tried first to spare a look-up by id.
    /// </summary>
    private int PositionOf(DeviceId device, int poll)
    {
        var schedule = cell.Schedule;
        var isAsScheduled = poll < schedule.Length && cell.Devices[schedule[poll]].Id.Equals(device);
        return isAsScheduled ? schedule[poll] : cell.Find(device);
    }

    private void Remember(Change change, DeviceId[] schedule, DeviceId[] ignored)
    {
        var revision = Gateway.Revision;
        Gateway = change switch
        {
            Change.Reported report => Gateway with
            {
                LastReport = new AnsweredReport(report, cell.Slot, schedule, ignored, cell.IdleSlots)
                {
                    RulesRevision = RulesRevision,
                    Waits = Waits(),
                },
                LastReportAt = report.At,
                SlotOpenedAt = report.At,
                IsOutOfStep = Gateway.IsOutOfStep && !report.NamesSlot,
                Pace = Gateway.LastReportAt is { } last ? Gateway.Pace.With(report.At - last, report.ElapsedMs) : Gateway.Pace,
            },
            Change.Created created => Gateway with { CreatedAt = created.At, Revision = revision + 1 },
            Change.Reset reset => Gateway with { LastReport = null, SlotOpenedAt = reset.At, IsOutOfStep = true },
            Change.Listed { Upserted: [], Removed: [], IsOfFormat2: false } => Gateway,
            Change.Configured or Change.Listed => Gateway with { Revision = revision + 1 },
            _ => Gateway,
        };
        EntriesSinceRevision = Gateway.Revision == revision ? EntriesSinceRevision + 1 : 0;
    }
}
