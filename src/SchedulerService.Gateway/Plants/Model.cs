using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Plants;

/// <summary>The values of one kind of device. All devices of a model share this one list.</summary>
internal sealed class Model(Point[] points)
{
    public static Model Empty { get; } = new([]);

    /// <summary>Stands for the values that a SunSpec device will describe itself.</summary>
    public static Model SunSpec { get; } = new([]);

    public IReadOnlyList<Point> Points => points;

    /// <summary>The value that needs the longest request. It is found once, since a model may serve thousands of devices.</summary>
    public Point? Widest { get; } = points.MaxBy(point => point.Request.Count);
}
