using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads the keys that say what a value means to people: its units, its states, and how it may be set.</summary>
internal static class MeaningReader
{
    private const int LongestUnits = 32;
    private const int MostWrittenRegisters = 123;
    private const decimal MaxLimit = 10_000_000_000_000_000_000_000_000_000m;

    public static string[] Keys { get; } = ["units", "unit", "states", "writable", "min", "max"];

    public static Point AddTo(Point point, Fields fields, Mistakes mistakes)
    {
        point = point with
        {
            Units = ReadUnits(fields),
            IsWritable = fields.Flag("writable") ?? false,
            Min = fields.Number("min", -MaxLimit, MaxLimit),
            Max = fields.Number("max", -MaxLimit, MaxLimit),
        };
        CheckWriting(point, fields);
        return point.Type == PointType.String ? point : point with { States = StatesReader.Read(fields, point, mistakes) };
    }

    private static string? ReadUnits(Fields fields)
    {
        if (fields.Has("units") && fields.Has("unit"))
        {
            fields.Blame("unit", "On a value it means the same as 'units'. Take one of them out.");
        }

        var key = fields.Has("units") ? "units" : "unit";
        var units = fields.Text(key)?.Trim();
        if (units is not null && (units.Length > LongestUnits || !Names.IsOneLine(units)))
        {
            fields.Blame(key, $"Expected up to {LongestUnits} characters on one line, such as kWh.");
        }
        else if (key == "unit" && byte.TryParse(units, out _))
        {
            fields.Warn(key, "On a value it gives the units, such as kWh. The unit id belongs to the device.");
        }

        return units is "" ? null : units;
    }

    private static void CheckWriting(Point point, Fields fields)
    {
        if (point is { IsWritable: true, Table: DataTable.Input or DataTable.Discrete })
        {
            fields.Blame("writable", "Modbus can write only coils and holding registers.");
        }

        if (point is { IsWritable: true, Count: > MostWrittenRegisters })
        {
            fields.Blame("writable", $"One request can write at most {MostWrittenRegisters} registers, and the value has {point.Count}.");
        }

        if (point.Min > point.Max)
        {
            fields.Blame("min", "It is above the max.");
        }

        if (!point.IsWritable && (point.Min ?? point.Max) is not null)
        {
            fields.Warn(point.Min is null ? "max" : "min", "It limits only commands, so it does nothing without 'writable: true'.");
        }
    }
}
