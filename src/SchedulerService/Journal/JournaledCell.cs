using SchedulerService.Core.Cells;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Snapshots;
using SchedulerService.Core.Tables;
using SchedulerService.Storage;

namespace SchedulerService.Journal;

/// <summary>
/// A cell in memory, with its place in the journal. An entry holds a change and the schedule that followed from it.
/// A replay adopts that schedule rather than planning again, so it does not depend on which tables were ready.
/// </summary>
internal sealed class JournaledCell(Cell cell) : IDisposable
{
    /// <summary>A small cell's journal may grow to this size before a snapshot replaces it.</summary>
    private const int SmallJournal = 1 << 20;

    public Cell Cell => cell;

    public Head Head { get; set; }

    public AnsweredReport? LastReport { get; private set; }

    public long ReportsSinceOtherChange { get; private set; }

    /// <summary>The size of the entries since the last snapshot began.</summary>
    public long JournalBytes { get; set; }

    /// <summary>A large cell waits until its journal is a quarter of its snapshot, so that snapshots cost O(K) a slot too.</summary>
    public bool IsDueForSnapshot =>
        JournalBytes > Math.Max(SmallJournal, cell.DeviceCount * (cell.Settings.Policy == Policy.Adaptive ? 144L : 16L));

    public static async Task<JournaledCell?> LoadAsync(ICellStore store, string name, TableCache tables)
    {
        await using var stored = await store.ReadAsync(name);
        if (stored is null)
        {
            return null;
        }

        JournaledCell? loaded = null;
        try
        {
            loaded = await ReadSnapshotAsync(stored, tables) ?? new(new Cell(new(K: 1), tables));
            loaded.Head = stored.Head with { Sequence = stored.SnapshotSequence };
            await foreach (var entry in stored.Entries)
            {
                loaded.Replay(entry);
            }

            return loaded.Head == stored.Head && loaded.Head.Sequence > 0 ? loaded : throw new InvalidDataException("entries are missing");
        }
        catch (Exception exception)
        {
            loaded?.Dispose();
            throw exception as StoreException ?? new StoreException(
                $"The stored cell '{name}' is damaged ({exception.Message}). It was left untouched; restore a backup into an empty store.", exception);
        }
    }

    /// <summary>Makes a change in memory, plans the open slot, and returns the entry that records both.</summary>
    public byte[] Apply(Change change)
    {
        var ignored = Mutate(change);
        cell.Plan();
        var schedule = Schedule();
        Remember(change, schedule, ignored);
        var entry = Sealed.Write(capacity: 64 + (48 * schedule.Length), writer =>
        {
            change.Write(writer);
            writer.WriteList<DeviceId>(schedule, CellFormat.Write);
        });
        JournalBytes += entry.Length;
        return entry;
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

    public void Dispose() => cell.Dispose();

    private static async Task<JournaledCell?> ReadSnapshotAsync(StoredCell stored, TableCache tables)
    {
        (SnapshotReader? snapshot, AnsweredReport? last) = (null, null);
        await foreach (var part in stored.Parts)
        {
            using var reader = Sealed.Open(part);
            if (snapshot is null)
            {
                (last, snapshot) = (AnsweredReport.Read(reader), new SnapshotReader(reader, tables));
            }
            else
            {
                snapshot.ReadPart(reader);
            }
        }

        return snapshot is not null ? new(snapshot.Finish()) { LastReport = last }
            : stored.SnapshotSequence == 0 ? null
            : throw new InvalidDataException("the snapshot is missing");
    }

    private void Replay(byte[] entry)
    {
        using var reader = Sealed.Open(entry);
        var (change, schedule) = (Change.Read(reader), reader.ReadList(CellFormat.ReadId));
        Remember(change, schedule, Mutate(change));
        cell.Adopt(Array.ConvertAll(schedule, cell.Find));
        (Head, JournalBytes) = (Head.Next, JournalBytes + entry.Length);
    }

    /// <summary>Returns the devices of a report that the cell does not know.</summary>
    private DeviceId[] Mutate(Change change)
    {
        switch (change)
        {
            case Change.Configured(var settings):
                cell.Configure(settings);
                break;
            case Change.Upserted(var devices):
                cell.Upsert(devices);
                break;
            case Change.Removed(var device):
                cell.Remove(cell.Find(device));
                break;
            case Change.Reported(var slot, var outcomes):
                return Close(slot, outcomes);
        }

        return [];
    }

    private DeviceId[] Close(long slot, DeviceOutcome[] outcomes)
    {
        var known = outcomes.Length <= 128 ? stackalloc Outcome[outcomes.Length] : new Outcome[outcomes.Length];
        (var count, List<DeviceId>? unknown) = (0, null);
        var schedule = cell.Schedule;
        for (var poll = 0; poll < outcomes.Length; poll++)
        {
            // Most gateways report in the order of the schedule, which spares the look-up.
            var (device, delivered) = outcomes[poll];
            var position = poll < schedule.Length && cell.Devices[schedule[poll]].Id.Equals(device) ? schedule[poll] : cell.Find(device);
            if (position >= 0)
            {
                known[count++] = new(position, delivered);
            }
            else
            {
                (unknown ??= []).Add(device);
            }
        }

        cell.Close(slot, known[..count]);
        return unknown?.ToArray() ?? [];
    }

    private void Remember(Change change, DeviceId[] schedule, DeviceId[] ignored) =>
        (LastReport, ReportsSinceOtherChange) =
            change is Change.Reported report
                ? (new AnsweredReport(report, schedule, ignored), ReportsSinceOtherChange + 1)
                : (LastReport, 0);
}
