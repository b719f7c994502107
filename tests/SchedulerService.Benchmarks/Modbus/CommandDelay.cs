using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using MQTTnet;
using SchedulerService.Gateway.Timing;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>The time from publishing a command until it is on a serial line that is polled flat out.</summary>
internal static class CommandDelay
{
    private const int Commands = 300;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>
    /// The line prints a write when the unit starts its reply. That is the 8 bytes of the request and at least 20 ms after the
    /// write began, so taking this off overstates the delay by up to 10 ms.
    /// </summary>
    private static readonly double PrintedAfterMs = (8 * 10_000.0 / 9600) + 20;

    public static async Task Run()
    {
        using var line = await SerialLine.Start(LineKind.Healthy);
        using var broker = await Broker.Start();

        var readings = 0;
        var results = Channel.CreateUnbounded<string>();
        var client = broker.Client;
        client.ApplicationMessageReceivedAsync += received =>
        {
            if (received.ApplicationMessage.Topic.EndsWith("/result", StringComparison.Ordinal))
            {
                results.Writer.TryWrite(Encoding.UTF8.GetString(received.ApplicationMessage.Payload));
            }
            else
            {
                Interlocked.Increment(ref readings);
            }

            return Task.CompletedTask;
        };
        await client.SubscribeAsync("plant/hall/+");
        await client.SubscribeAsync("plant/hall/+/result");

        using var gateway = SerialPoller.WritableGateway(line, ServiceProcess.Executable, broker.Port);
        for (var giveUp = Moment.Now + Patience; Volatile.Read(ref readings) < 100; await Task.Delay(100))
        {
            if (giveUp.HasPassed)
            {
                throw new TimeoutException("The gateway does not poll the line.");
            }
        }

        Console.WriteLine("| Value | Commands | Until | Median, ms | 99th percentile, ms | Longest, ms |");
        Console.WriteLine("|---|--:|---|--:|--:|--:|");
        await Measure("A register", "r2", line, client, results.Reader);
        await Measure("A bit of a register", "r4", line, client, results.Reader);
    }

    private static async Task Measure(string title, string name, SerialLine line, IMqttClient client, ChannelReader<string> results)
    {
        var random = new Random(22);
        var earlierWrites = WritesOn(line).Count;
        List<Moment> published = [];
        List<double> untilResult = [];
        for (var count = 0; count < Commands; count++)
        {
            // The pause is random, so that commands meet every phase of a poll.
            await Task.Delay(random.Next(50, 200));
            published.Add(Moment.Now);
            await client.PublishStringAsync($"plant/hall/{random.Next(1, line.Kind.Units + 1)}/set/{name}", $"{count % 2}");
            var result = await results.ReadAsync().AsTask().WaitAsync(Patience);
            untilResult.Add(published[^1].Elapsed.TotalMilliseconds);
            if (!(bool)JsonNode.Parse(result)!["ok"]!)
            {
                throw new InvalidOperationException($"A command failed: {result}");
            }
        }

        var writes = WritesOn(line)[earlierWrites..];
        if (writes.Count != Commands)
        {
            throw new InvalidOperationException($"The line saw {writes.Count} writes for {Commands} commands.");
        }

        var untilAnswer = writes.Zip(published, (clock, sent) => (double)unchecked(clock - (uint)(long)sent.SinceBoot.TotalMilliseconds))
            .ToList();
        Print(title, "the write starts on the wire", untilAnswer.ConvertAll(delay => delay - PrintedAfterMs));
        Print(title, "the unit starts its answer", untilAnswer);
        Print(title, "the result arrives", untilResult);
    }

    /// <summary>Each as the system's monotonic clock in milliseconds.</summary>
    private static List<uint> WritesOn(SerialLine line) =>
        [.. line.Output.Split('\n').Where(text => text.StartsWith('{')).Select(text => (uint)JsonNode.Parse(text)!["clock"]!)];

    private static void Print(string title, string until, List<double> delays) => Console.WriteLine(
        $"| {title} | {delays.Count} | {until} | {delays.Median():F0} | {delays.Percentile(0.99):F0} | {delays.Max():F0} |");
}
