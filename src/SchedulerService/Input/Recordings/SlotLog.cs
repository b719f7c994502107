using SchedulerService.Cells;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Recordings;

namespace SchedulerService.Input.Recordings;

/// <summary>
/// Reads outcomes by slot, in any order: a row for each poll, or if wide, a row for each slot and a column for each device.
/// </summary>
internal static class SlotLog
{
    private static readonly Rule SlotNumber = Rule.Whole(0, SlotRules.LastSlot);

    public static Recording Read(Table table, Problems problems, List<string> notes, bool wide)
    {
        var (cells, slotColumn) = (new CellReader(table, problems), table.Find(RecordingFile.Slot));
        var (deviceColumn, deliveredColumn) = (table.Find(RecordingFile.Device), table.Find(RecordingFile.Delivered));
        OrderedDictionary<DeviceId, List<(Observation Seen, int Line)>> devices = [];
        var columns = wide ? DeviceColumns(table, cells, notes) : [];
        columns.ForEach(column => devices.Of(column.Device!.Value));
        foreach (var row in table.Rows)
        {
            var slot = row[slotColumn] is ""
                ? cells.Reject<double>(row, slotColumn, "The slot is missing.")
                : cells.Number(row, slotColumn, SlotNumber);
            foreach (var (column, device) in wide ? columns : [(deliveredColumn, cells.Id(row, deviceColumn))])
            {
                // An empty cell of a wide trace is a slot without a poll.
                var delivered = !wide && row[column] is ""
                    ? cells.Reject<bool>(row, column, "The outcome is missing.")
                    : cells.Flag(row, column);
                if ((slot, device, delivered) is ({ } number, { } id, { } outcome))
                {
                    devices.Of(id).Add((new((long)number, outcome), row.Line));
                }
            }
        }

        var observed = devices.Where(device => device.Value.Count > 0).ToList();
        var slots = observed.SelectMany(device => device.Value).Select(each => each.Seen.Slot).DefaultIfEmpty();
        var before = slots.Min() - 1;
        return new([.. observed.Select(device => InOrder(device.Key, device.Value, before, problems))], slots.Max() - before);
    }

    /// <summary>A column without a single outcome holds times or remarks.</summary>
    private static List<(int Column, DeviceId? Device)> DeviceColumns(Table table, CellReader cells, List<string> notes)
    {
        var others = Enumerable.Range(0, table.Header.Cells.Length).Where(column => table.Header[column] != "").ToHashSet();
        others.ExceptWith([table.Find(RecordingFile.Slot), table.Find(RecordingFile.Time)]);
        var candidates = others.Order().ToList();
        foreach (var row in table.Rows.TakeWhile(_ => others.Count > 0))
        {
            others.RemoveWhere(column => CellReader.IsFlag(row[column]));
        }

        notes.AddRange(others.Select(column => $"The column {Problems.Quote(table.Header[column])} holds no outcomes, and was not read."));
        List<(int, DeviceId?)> columns = [];
        HashSet<DeviceId> named = [];
        foreach (var column in candidates.Except(others))
        {
            if (cells.Id(table.Header, column) is { } id && named.Add(id))
            {
                columns.Add((column, id));
            }
            else
            {
                cells.Reject<DeviceId>(table.Header, column, "The header has this device twice.");
            }
        }

        return columns;
    }

    private static RecordedLink InOrder(DeviceId device, List<(Observation Seen, int Line)> rows, long before, Problems problems)
    {
        List<Observation> observations = new(rows.Count);
        foreach (var (seen, line) in rows.OrderBy(row => row.Seen.Slot))
        {
            if (observations is not [.., var last] || last.Slot != seen.Slot - before)
            {
                observations.Add(seen with { Slot = seen.Slot - before });
            }
            else if (last.Delivered != seen.Delivered)
            {
                problems.Add($"row {line}", $"An earlier row gives '{device}' the other outcome in slot {seen.Slot}.");
            }
        }

        return new(device.ToString(), observations);
    }
}
