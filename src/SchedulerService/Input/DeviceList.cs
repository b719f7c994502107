using System.Runtime.InteropServices;
using System.Text.Json;
using SchedulerService.Cells;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Links;

namespace SchedulerService.Input;

/// <summary>Reads a list of devices from CSV or JSON, whole or not at all.</summary>
internal static class DeviceList
{
    public static readonly string[] Fields = ["id", "alpha", "beta", "weight", "paused"];

    private static readonly Column Alpha = new("alpha", "α");
    private static readonly Column Beta = new("beta", "β");
    private static readonly Column Weight = new("weight");
    private static readonly Column Paused = new("paused");

    public static DeviceUpdate[] FromCsv(TextFile file, int limit)
    {
        var table = CsvTable.Read(file.Text, [Column.Device, Alpha, Beta, Weight, Paused]);
        if (table is null || table.Find(Column.Device) is not (>= 0 and var id))
        {
            throw Refusal.Invalid(
                $"row {table?.Header.Line ?? 1}, column id",
                "Expected a header with the column id, and optionally alpha, beta, weight and paused.");
        }

        var (alpha, beta, weight, paused, problems) =
            (table.Find(Alpha), table.Find(Beta), table.Find(Weight), table.Find(Paused), new Problems());
        CheckHeader(table, [id, alpha, beta, weight, paused], file.Notes, problems);
        if (alpha < 0 != beta < 0)
        {
            problems.Add(table.Where(table.Header, Math.Max(alpha, beta)), "The columns alpha and beta come as a pair.");
        }

        problems.ThrowIfAny();
        var (cells, devices) = (new CellReader(table, problems, alpha, beta, weight), new Distinct(limit));
        foreach (var row in table.Rows)
        {
            if (row[alpha] is "" != row[beta] is "")
            {
                problems.Add(table.Where(row, row[alpha] is "" ? alpha : beta), "Give both alpha and beta, or neither.");
            }

            var name = cells.Id(row, id);
            Link? link = (cells.Number(row, alpha, Rule.Probability), cells.Number(row, beta, Rule.Probability)) is ({ } a, { } b)
                ? new(a, b)
                : null;
            var device = new DeviceUpdate(
                name ?? default, alpha >= 0, link, weight < 0 ? null
                    : cells.Number(row, weight, Rule.Weight) ?? 1, paused < 0 ? null
                    : cells.Flag(row, paused) ?? false);
            if (name is not null && devices.Add(device, row.Line) is { } earlier)
            {
                problems.Add(
                    table.Where(row, id), $"{Problems.Quote(row[id])} is in row {earlier} already. Ids match without regard to case.");
            }
        }

        problems.ThrowIfAny();
        return devices.ToArray();
    }

    public static DeviceUpdate[] FromJson(JsonElement array, int limit)
    {
        if (array.ValueKind != JsonValueKind.Array)
        {
            throw Refusal.Invalid("body", """Expected an array of devices, such as [{"id": "sensor-1"}].""");
        }

        var (problems, devices, index) = (new Problems(), new Distinct(limit), 0);
        foreach (var element in array.EnumerateArray())
        {
            var fields = new JsonFields(element, Fields, problems, index: index);
            var id = fields.Id("id");
            var device = Read(fields, id ?? default);
            if (id is not null && devices.Add(device, index) is { } earlier)
            {
                fields.Reject("id", $"The device is at [{earlier}] already. Ids match without regard to case.");
            }

            index++;
        }

        problems.ThrowIfAny();
        return devices.ToArray();
    }

    /// <summary>A field that is absent keeps its value, and one that is null goes back to its default.</summary>
    public static DeviceUpdate Read(in JsonFields fields, DeviceId id) => new(
        id,
        SetsLink: fields.Has("alpha") || fields.Has("beta"),
        fields.Link(),
        fields.Has("weight") ? fields.Number("weight", Rule.Weight) ?? 1 : null,
        fields.Has("paused") ? fields.Flag("paused") ?? false : null);

    private static void CheckHeader(Table table, int[] used, List<string> notes, Problems problems)
    {
        var others = table.Header.Cells.Index().Where(column => column.Item != "" && !used.Contains(column.Index)).ToList();
        foreach (var (column, header) in others)
        {
            if (Spelling.Intended(Column.Normalise(header), Fields.Where((_, field) => used[field] < 0)) is { } intended)
            {
                problems.Add(table.Where(table.Header, column), $"There is no such column. Did you mean '{intended}'?");
            }
        }

        if (others.Count > 0)
        {
            notes.Add($"These columns were not read: {string.Join(", ", others.Take(20).Select(column => Problems.Quote(column.Item)))}.");
        }
    }

    private sealed class Distinct(int limit)
    {
        private readonly List<DeviceUpdate> _devices = [];
        private readonly Dictionary<DeviceId, int> _places = [];

        /// <summary>Returns the place of an earlier device with the same id, if there is one.</summary>
        public int? Add(DeviceUpdate device, int place)
        {
            ref var first = ref CollectionsMarshal.GetValueRefOrAddDefault(_places, device.Id, out var exists);
            if (exists)
            {
                return first;
            }

            first = place;
            _devices.Add(device);
            return _devices.Count <= limit
                ? null
                : throw Refusal.OverLimit($"A cell holds at most {limit} devices (Limits:DevicesPerCell).");
        }

        public DeviceUpdate[] ToArray() => [.. _devices];
    }
}
