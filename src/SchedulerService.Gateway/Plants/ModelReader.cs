using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads a model, which is the list of the values that one kind of device has.</summary>
internal sealed class ModelReader(Mistakes mistakes)
{
    public const int MaxPoints = 2000;

    /// <summary>The largest scale and offset. With them, no 64-bit value overflows a decimal.</summary>
    private const decimal MaxScale = 1_000_000_000;
    private const decimal MaxOffset = 1_000_000_000_000_000_000;

    private static readonly Keys PointKeys = new(
        "A value",
        [
            "name", "table", "address", "type", "order", "scale", "offset", "bit", "length", "exactAddress", "invalid", "exponent", "every",
            .. MeaningReader.Keys,
        ]);

    /// <summary>The models that have been read. A YAML alias gives the same node again, which then need not be read twice.</summary>
    private readonly Dictionary<Node, Model> _models = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Node, (Fields Fields, Point Point)> _points = new(ReferenceEqualityComparer.Instance);

    public Model Read(Node.List list)
    {
        if (_models.TryGetValue(list, out var model))
        {
            return model;
        }

        mistakes.CountWork(list.Line, list.Items.Count);
        var names = new Distinct();
        List<Point> points = [];
        foreach (var node in list.Items)
        {
            if (!_points.TryGetValue(node, out var read))
            {
                var fields = new Fields(node, PointKeys, mistakes);
                read = (fields, ReadPoint(fields, mistakes));
                _points[node] = read;
            }

            names.Check(read.Fields, "name", read.Point.Name is "" ? null : read.Point.Name);
            points.Add(read.Point);
        }

        model = new Model([.. points]);
        _models[list] = model;
        return model;
    }

    private static Point ReadPoint(Fields fields, Mistakes mistakes)
    {
        fields.Require("name", "table", "address");
        var name = fields.Text("name");
        if (name is not null && Names.ProblemWithId(name) is { } problem)
        {
            fields.Blame("name", problem);
        }

        var table = fields.Choice("table", PointWords.Tables);
        var holdsBits = table is DataTable.Coil or DataTable.Discrete;
        var type = PointWords.ReadType(fields, holdsBits);
        var address = Addresses.Read(fields, "address", table);
        var point = new Point(name ?? "", table ?? DataTable.Holding, address ?? 0, type ?? PointType.Bit)
        {
            Order = fields.Choice("order", PointWords.Orders) ?? ByteOrder.ABCD,
            Scale = fields.Number("scale", -MaxScale, MaxScale) ?? 1,
            Offset = fields.Number("offset", -MaxOffset, MaxOffset) ?? 0,
            Bit = fields.Whole("bit", 0, 15) ?? 0,
            Length = fields.Whole("length", 1, ReadRequest.MaxRegisters) ?? 1,
            Every = ReadEvery(fields),
        };
        if (holdsBits)
        {
            Forbid(fields, "a coil or a discrete input", "order", "scale", "offset", "bit", "length", "invalid", "exponent", "min", "max");
        }
        else if (table is not null)
        {
            CheckRegisters(fields, point, type);
        }

        if (type is not (null or PointType.Bit or PointType.String))
        {
            point = point with { Invalid = InvalidPatterns.Read(fields, point), Exponent = ReadExponent(fields, point) };
        }

        // If the type is missing or wrong, the states would be checked as those of a bit, which would report mistakes that are not
        // there.
        return type is null && !holdsBits ? point : MeaningReader.AddTo(point, fields, mistakes);
    }

    private static TimeSpan? ReadEvery(Fields fields) =>
        "once".Equals(fields.Text("every")?.Trim(), StringComparison.OrdinalIgnoreCase)
            ? Point.Once
            : fields.Duration("every", TimeSpan.FromMilliseconds(1), TimeSpan.FromDays(7), alternative: "once");

    private static int? ReadExponent(Fields fields, Point point)
    {
        var exponent = Addresses.Read(fields, "exponent", point.Table);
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
                Forbid(fields, "a bit", "scale", "offset", "length", "invalid", "exponent", "min", "max");
                break;
            case PointType.String:
                fields.Require("length");
                Forbid(fields, "a string", "scale", "offset", "bit", "invalid", "exponent", "states", "min", "max");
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
}
