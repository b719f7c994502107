using System.Globalization;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads the models: for each kind of device, the list of its values.</summary>
internal static class ModelReader
{
    private const int MaxPoints = 2000;
    private const int MaxModels = 1000;

    /// <summary>With these, no 64-bit value overflows a decimal.</summary>
    private const decimal MaxScale = 1_000_000_000;
    private const decimal MaxOffset = 1_000_000_000_000_000_000;

    private static readonly string[] Keys =
        ["name", "table", "address", "type", "order", "scale", "offset", "bit", "length", "exactAddress", "invalid", "exponent", "every"];

    public static Dictionary<string, Point[]> ReadAll(Fields file, Mistakes mistakes)
    {
        Dictionary<string, Point[]> models = [];
        if (file["models"] is not Node.Map { Entries.Count: <= MaxModels } map)
        {
            if (file.Has("models"))
            {
                file.Blame("models", $"Expected up to {MaxModels} names of models, each with a list of values.");
            }

            return models;
        }

        foreach (var (line, name, value) in map.Entries)
        {
            models[name] = [];
            if (value is Node.List { Items.Count: > 0 and <= MaxPoints } points)
            {
                var names = new Distinct();
                models[name] = [.. points.Items.Select(point => ReadPoint(new Fields(point, "A value", Keys, mistakes), names))];
            }
            else
            {
                mistakes.Add(line, $"The model {Mistakes.Quote(name)} needs a list of 1 to {MaxPoints} values.");
            }
        }

        return models;
    }

    private static Point ReadPoint(Fields fields, Distinct names)
    {
        fields.Require("name", "table", "address");
        var name = fields.Text("name");
        names.Check(fields, "name", name);
        if (name is not null && Names.ProblemWithId(name) is { } problem)
        {
            fields.Blame("name", problem);
        }

        var table = fields.Choice<DataTable>("table");
        var holdsBits = table is DataTable.Coil or DataTable.Discrete;
        var type = holdsBits ? fields.Choice("type", PointType.Bit) : fields.Choice<PointType>("type");
        var point = new Point(name ?? "", table ?? DataTable.Holding, ReadAddress(fields, "address", table) ?? 0, type ?? PointType.Bit)
        {
            Order = fields.Choice<ByteOrder>("order") ?? ByteOrder.ABCD,
            Scale = fields.Number("scale", -MaxScale, MaxScale) ?? 1,
            Offset = fields.Number("offset", -MaxOffset, MaxOffset) ?? 0,
            Bit = fields.Whole("bit", 0, 15) ?? 0,
            Length = fields.Whole("length", 1, ReadRequest.MaxRegisters) ?? 1,
            Every = ReadEvery(fields),
        };
        if (holdsBits)
        {
            Forbid(fields, "a coil or a discrete input", "order", "scale", "offset", "bit", "length", "invalid", "exponent");
        }
        else if (table is not null)
        {
            CheckRegisters(fields, point, type);
        }

        var isNumber = type is not (null or PointType.Bit or PointType.String);
        return isNumber ? point with { Invalid = InvalidPatterns.Read(fields, point), Exponent = ReadExponent(fields, point) } : point;
    }

    private static TimeSpan? ReadEvery(Fields fields) =>
        "once".Equals(fields.Text("every")?.Trim(), StringComparison.OrdinalIgnoreCase)
            ? Point.Once
            : fields.Duration("every", TimeSpan.FromMilliseconds(1), TimeSpan.FromDays(7), alternative: "once");

    private static int? ReadExponent(Fields fields, Point point)
    {
        var exponent = ReadAddress(fields, "exponent", point.Table);
        if (exponent >= point.Address && exponent < point.Address + point.Count)
        {
            fields.Blame("exponent", $"It is the address of the register that holds the exponent, and {exponent} holds the value itself.");
            return null;
        }

        var span = (point with { Exponent = exponent }).Request.Count;
        if (span > ReadRequest.MaxRegisters)
        {
            fields.Blame(
                "exponent",
                $"The value and its exponent span {span} registers, and must fit one request of at most {ReadRequest.MaxRegisters}.");
            return null;
        }

        return exponent;
    }

    private static void CheckRegisters(Fields fields, Point point, PointType? type)
    {
        fields.Require("type");
        switch (type)
        {
            case PointType.Bit:
                fields.Require("bit");
                Forbid(fields, "a bit", "scale", "offset", "length", "invalid", "exponent");
                break;
            case PointType.String:
                fields.Require("length");
                Forbid(fields, "a string", "scale", "offset", "bit", "invalid", "exponent");
                break;
            case not null:
                Forbid(fields, "a number", "bit", "length");
                break;
        }

        if (point.Scale == 0)
        {
            fields.Blame("scale", "A scale of 0 leaves nothing of the value.");
        }

        if (point.Address + point.Count > ReadRequest.Addresses)
        {
            fields.Blame("address", $"The value's {point.Count} registers reach past the last address, {ReadRequest.Addresses - 1}.");
        }
    }

    private static void Forbid(Fields fields, string what, params string[] keys)
    {
        foreach (var key in keys.Where(fields.Has))
        {
            fields.Blame(key, $"It has no meaning for {what}.");
        }
    }

    /// <summary>Manuals often number from 1 behind a digit for the table, so that 40001 or 400001 is holding register 0.</summary>
    private static int? ReadAddress(Fields fields, string key, DataTable? table)
    {
        var text = fields.Text(key)?.Trim() ?? "";
        var numbered = text switch
        {
            ['1', ..] when table == DataTable.Discrete => DataTable.Discrete,
            ['3', ..] when table == DataTable.Input || text.Length == 6 => DataTable.Input,
            ['4', ..] when table is DataTable.Holding or DataTable.Input => DataTable.Holding,
            _ => (DataTable?)null,
        };
        if (fields.Flag("exactAddress") != true && numbered is not null && text.Length is 5 or 6
            && int.TryParse(text.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0)
        {
            fields.Blame(
                key,
                $"Addresses count from 0, and {text} is probably {numbered.Value.ToString().ToLowerInvariant()} address {number - 1}. "
                + "If the device really has this address, add 'exactAddress: true'.");
            return null;
        }

        return fields.Whole(key, 0, ReadRequest.Addresses - 1);
    }
}
