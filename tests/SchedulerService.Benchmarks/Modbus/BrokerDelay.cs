using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using MQTTnet;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>How many readings reach a distant broker, and how late. The first row, with no delay, is the baseline.</summary>
internal static class BrokerDelay
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Stragglers = TimeSpan.FromSeconds(10);

    public static async Task Run()
    {
        Console.WriteLine("| Round trip, ms | Bytes a second | Polls a second | Readings that arrived | Median delay, s | Longest, s |");
        Console.WriteLine("|--:|--:|--:|--:|--:|--:|");
        var rows = await Task.WhenAll(Measure(0), Measure(600), Measure(1200), Measure(600, bytesPerSecond: 2000));
        Array.ForEach(rows, Console.WriteLine);
    }

    private static async Task<string> Measure(int roundTripMs, int? bytesPerSecond = null)
    {
        using var broker = await Broker.Start();
        ConcurrentQueue<(DateTimeOffset Read, DateTimeOffset Arrived)> readings = [];
        broker.Client.ApplicationMessageReceivedAsync += received =>
        {
            var reading = JsonNode.Parse(Encoding.UTF8.GetString(received.ApplicationMessage.Payload))!;
            readings.Enqueue(((DateTimeOffset)reading["time"]!, DateTimeOffset.UtcNow));
            return Task.CompletedTask;
        };
        await broker.Client.SubscribeAsync("aoi/bus-0/+");

        using var proxy = new DelayingProxy(broker.Port, TimeSpan.FromMilliseconds(roundTripMs / 2)) { BytesPerSecond = bytesPerSecond };
        using var plant = new CountingPlant(buses: 1, devices: 3, TimeSpan.Zero, minInterval: TimeSpan.FromMilliseconds(30));
        plant.PublishTo(proxy.Port);
        using var gateway = plant.StartGateway(ServiceProcess.Executable, plant.ServiceFlags);
        await gateway.Printed("Now listening on");
        await Task.Delay(WarmUp);

        var from = DateTimeOffset.UtcNow;
        var pollsBefore = plant.Polls;
        await Task.Delay(Length);
        var until = DateTimeOffset.UtcNow;
        double polls = plant.Polls - pollsBefore;
        await Task.Delay(Stragglers);

        var delays = readings.Where(reading => reading.Read >= from && reading.Read < until)
            .Select(reading => (reading.Arrived - reading.Read).TotalSeconds).ToList();
        return $"| {roundTripMs} | {bytesPerSecond} | {polls / Length.TotalSeconds:F0} | {delays.Count / polls:P0} "
            + $"| {delays.Median():F2} | {delays.Max():F2} |";
    }
}
