using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Values;

/// <summary>Points of one table, in the order of their addresses, that are read with one request.</summary>
internal sealed class Block(Point[] points)
{
    private const int BitsPerRegister = 16;

    public IReadOnlyList<Point> Points => points;

    public ReadRequest Request { get; } =
        new(points[0].Table, points[0].Address, points.Max(point => point.Address + point.Count) - points[0].Address);

    /// <summary>Merges neighbours. Both limits are in registers, and stand for 16 times as many bits. No point is cut in two.</summary>
    public static List<Block> Merge(IEnumerable<Point> points, int maxRegisters, int maxGap)
    {
        List<List<Point>> groups = [];
        var request = default(ReadRequest);
        foreach (var point in points.OrderBy(point => point.Table).ThenBy(point => point.Address))
        {
            var unit = request.ReadsBits ? BitsPerRegister : 1;
            var count = Math.Max(request.End, point.Address + point.Count) - request.Address;
            if (point.Table == request.Table && point.Address - request.End <= maxGap * unit && count <= maxRegisters * unit)
            {
                groups[^1].Add(point);
                request = request with { Count = count };
            }
            else
            {
                groups.Add([point]);
                request = new(point.Table, point.Address, point.Count);
            }
        }

        return groups.ConvertAll(group => new Block([.. group]));
    }

    public Block[] Halves() => [new(points[..(points.Length / 2)]), new(points[(points.Length / 2)..])];
}
