using System.Globalization;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>
/// Counts what the server does for one slot at M = 1,000 and K = 10, beside what it does for an echo. It needs Linux's <c>perf</c>
/// and the right to read tracepoints, which root has. Many virtual machines cannot count instructions, and show a dash for them.
/// </summary>
internal static class SlotCosts
{
    private const int WarmUpSlots = 40_000;
    private const int CountedSlots = 8_000;
    private const int Rounds = 5;

    /// <summary>The events by their names in <c>perf</c>. It gives the processor time in milliseconds.</summary>
    private static readonly (string Name, string Heading, double Factor)[] Events =
    [
        ("instructions", "Instructions, thousands", 0.001),
        ("raw_syscalls:sys_enter", "System calls", 1),
        ("syscalls:sys_enter_pwrite64", "Of them file writes", 1),
        ("context-switches", "Thread switches", 1),
        ("task-clock", "Processor time, µs", 1000),
    ];

    public static async Task Run()
    {
        Console.WriteLine($"| Server | Gateways | {string.Join(" | ", Events.Select(each => each.Heading))} |");
        Console.WriteLine($"|---|--:|{string.Concat(Events.Select(_ => "--:|"))}");
        using var echo = await EchoServer.Start();
        await Measure("echo", echo, gateways => Task.FromResult(Load.OnEcho(gateways, echo)));
        await MeasureBuild("", ServiceProcess.Executable);
        if (EarlierRelease.Executable is { } earlier)
        {
            await MeasureBuild("the baseline, ", earlier);
        }
    }

    private static async Task MeasureBuild(string prefix, string executable)
    {
        (string Name, string[] Settings)[] ways = [("each slot stored", []), ("saved at intervals", [SlotRates.SaveEveryMinute])];
        foreach (var (name, settings) in ways)
        {
            using var data = new TempFolder();
            using var service = await ServiceProcess.Of(
                new Child("dotnet", [executable, "--urls", "http://127.0.0.1:0", "--data-dir", data.Path, .. settings]));
            await Measure(prefix + name, service, gateways => Load.OnNewCells($"c{gateways}", gateways, 1000, service));
        }
    }

    private static async Task Measure(string name, ServiceProcess server, Func<int, Task<Load>> createLoad)
    {
        foreach (var gateways in (int[])[32, 1])
        {
            using var load = await createLoad(gateways);
            load.Report(WarmUpSlots);
            List<double?[]> rounds = [];
            while (rounds.Count < Rounds)
            {
                rounds.Add(await Count(server, load));
            }

            var medians = Events.Select((_, column) => MedianOrDash(rounds.Select(round => round[column])));
            Console.WriteLine($"| {name} | {gateways} | {string.Join(" | ", medians)} |");
        }
    }

    /// <summary>Returns each event's count for one slot, or null if this machine cannot count the event.</summary>
    private static async Task<double?[]> Count(ServiceProcess server, Load load)
    {
        // The shell starts only once the counters run. The server is idle before and after the load, so those moments add next to nothing.
        using var perf = new Child(
            "env", "LC_ALL=C", "perf", "stat", "--field-separator=;", $"--event={string.Join(',', Events.Select(each => each.Name))}",
            $"--pid={server.Child.Process.Id}", "--", "sh", "-c", "echo counting; exec sleep 600");
        await perf.Printed("counting");
        load.Report(CountedSlots);
        await perf.Signal("INT");
        await perf.Exit();

        // A line holds the count, its unit and the event's name.
        var lines = perf.Output.Split('\n').Select(line => line.Split(';')).Where(fields => fields.Length > 2).ToList();
        return Array.ConvertAll(Events, each =>
        {
            var text = lines.First(fields => fields[2].Contains(each.Name, StringComparison.Ordinal))[0];
            return double.TryParse(text, CultureInfo.InvariantCulture, out var count) ? count * each.Factor / CountedSlots : (double?)null;
        });
    }

    private static string MedianOrDash(IEnumerable<double?> counts) =>
        counts.OfType<double>().ToList() is { Count: > 0 } known ? $"{known.Median():N1}" : "–";
}
