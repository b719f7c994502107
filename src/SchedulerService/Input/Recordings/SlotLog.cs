using SchedulerService.Cells;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Recordings;

namespace SchedulerService.Input.Recordings;

/// <summary>Reads outcomes by slot, in any order: a row for each poll, or if wide, a row for each slot and a column for each device.</summary>
internal static class SlotLog
{
    private static readonly Rule SlotNumber = Rule.Whole(0, SlotRules.LastSlot);

    public static Recording Read(Table table, Problems problems, bool wide)
    {
        var (cells, slotColumn) = (new CellReader(table, problems), table.Find(RecordingFile.Slot));
        var (deviceColumn, deliveredColumn) = (table.Find(RecordingFile.Device), table.Find(RecordingFile.Delivered));
        OrderedDictionary<DeviceId, List<(Observation Seen, int Line)>> devices = [];
        var columns = wide ? DeviceColumns(table, cells, slotColumn, devices) : [];
        foreach (var row in table.Rows)
        {
            var slot = row[slotColumn] is "" ? cells.Reject<double>(row, slotColumn, "The slot is missing.") : cells.Number(row, slotColumn, SlotNumber);
            foreach (var (column, device) in wide ? columns : [(deliveredColumn, cells.Id(row, deviceColumn))])
            {
                // An empty cell of a wide trace is a slot without a poll.
                var delivered = !wide && row[column] is "" ? cells.Reject<bool>(row, column, "The outcome is missing.") : cells.Flag(row, column);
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

    private static List<(int, DeviceId?)> DeviceColumns<T>(Table table, CellReader cells, int slotColumn, OrderedDictionary<DeviceId, List<T>> devices)
    {
        List<(int, DeviceId?)> columns = [];
        foreach (var (column, header) in table.Header.Cells.Index())
        {
            if (column != slotColumn && header != "" && !RecordingFile.Time.Headers.Contains(Column.Normalise(header)) && cells.Id(table.Header, column) is { } id)
            {
                columns.Add((column, devices.TryAdd(id, []) ? id : cells.Reject<DeviceId>(table.Header, column, "The header has this device twice.")));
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
