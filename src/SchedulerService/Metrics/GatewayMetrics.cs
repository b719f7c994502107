using System.Text.Json;
using Prometheus;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;
using Library = Prometheus.Metrics;

namespace SchedulerService.Metrics;

/// <summary>The metrics of the Modbus gateway in this process. Each scrape has a new registry, so no series outlives its bus.</summary>
internal static class GatewayMetrics
{
    /// <summary>
    /// The causes of failure that are counted, with their labels. A withdrawn request is not among them, because it says nothing about
    /// the bus.
    /// </summary>
    private static readonly (Cause Cause, string Label)[] Failures =
    [
        .. Enum.GetValues<Cause>().Where(cause => cause != Cause.Withdrawn)
            .Select(cause => (cause, JsonNamingPolicy.KebabCaseLower.ConvertName(cause.ToString()))),
    ];

    public static Task WriteAsync(Stream output, PlantState plant, int valueSeries, CancellationToken cancellation)
    {
        var registry = Library.NewCustomRegistry();
        var factory = Library.WithCustomRegistry(registry);
        var buses = plant.Buses.ToList();
        buses.ForEach(bus => AddBus(factory, bus));
        AddValues(factory, buses.SelectMany(bus => bus.Devices), valueSeries);
        factory.CreateCounter("aoi_dropped_readings_total", "Readings dropped because the broker or the output did not take them.")
            .IncTo(plant.DroppedReadings());
        return registry.CollectAndExportAsTextAsync(output, cancellation);
    }

    private static void AddBus(MetricFactory factory, BusState bus)
    {
        var name = bus.Bus.Name;
        var counts = bus.Master.Counts;
        factory.CreateGauge("aoi_bus_up", "0 while the bus cannot be opened.", "bus").WithLabels(name)
            .Set(bus.Master.State.Fault is null ? 1 : 0);
        factory.CreateCounter("aoi_bus_busy_seconds_total", "Time from each request to its reply, or to the end of the wait.", "bus")
            .WithLabels(name).IncTo(counts.BusyTime.TotalSeconds);
        var requests = factory.CreateCounter("aoi_bus_requests_total", "Modbus requests, by what came of them.", "bus", "result");
        requests.WithLabels(name, "answered").IncTo(counts.Served);
        foreach (var (cause, label) in Failures)
        {
            requests.WithLabels(name, label).IncTo(counts.Failed(cause));
        }
    }

    private static void AddValues(MetricFactory factory, IEnumerable<DeviceState> devices, int limit)
    {
        var values = factory.CreateGauge("aoi_value", "The latest value, while its device is online.", "bus", "device", "name");
        var count = 0;
        foreach (var state in devices.Where(state => state.IsOnline == true))
        {
            // A value that the device has stopped serving would otherwise look fresh for ever.
            var unserved = state.Unserved.Select(each => each.Point.Name).ToHashSet();
            foreach (var latest in state.Values().Where(latest => !unserved.Contains(latest.Point.Name)))
            {
                if (NumberOf(latest) is { } number && ++count <= limit)
                {
                    values.WithLabels(state.Bus, state.Device.Id, latest.Point.Name).Set(number);
                }
            }
        }

        factory.CreateGauge("aoi_values_left_out", "Values without a series, because of Limits:ValueSeries.")
            .Set(Math.Max(0, count - limit));
    }

    /// <summary>
    /// The number to export for a value. A named state is exported as its number. Other text is left out, because as a label it would
    /// make a new series with each change.
    /// </summary>
    private static double? NumberOf(LatestValue latest) => latest.Value switch
    {
        bool flag => flag ? 1 : 0,
        string name => latest.Point.States.Where(state => state.Value == name).Min(state => (double?)state.Key),
        var value => Numbers.DoubleOf(value),
    };
}
