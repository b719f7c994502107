using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>The rate of <c>POST /slot</c> at K = 10, each beside its baseline.</summary>
internal static class SlotRates
{
    public const string Header =
        "| Load | Slots a second | Median, µs | p99, µs | Against the first | Its quartiles |\n|---|--:|--:|--:|--:|--:|";

    public const string SaveEveryMinute = "--Storage:SaveEverySeconds=60";

    /// <summary>With these times, the nine loads of <see cref="Run"/> take under three minutes.</summary>
    private static readonly Timing Brief = new(WarmUpSeconds: 6, RoundSeconds: 0.6);

    private static readonly Timing Thorough = new(WarmUpSeconds: 10, RoundSeconds: 1);

    public static async Task Run()
    {
        Console.WriteLine(Header);
        await CompareWithEcho();

        using var data = new TempFolder();
        using var synced = await ServiceProcess.Start("--data-dir", data.Path, "--Storage:SyncSlots=true");
        Compare(
            Brief,
            ("synced, 1 gateway", await Load.OnNewCells("one", 1, 1000, synced)),
            ("synced, 32 gateways", await Load.OnNewCells("many", 32, 1000, synced)));
    }

    /// <summary>Prints a row for each load, and disposes of the loads.</summary>
    public static void Compare(params (string Name, Load Load)[] loads) => Compare(Thorough, loads);

    private static async Task CompareWithEcho()
    {
        using TempFolder storedData = new(), savedData = new();
        using var echo = await EchoServer.Start();
        using var stored = await ServiceProcess.Start("--data-dir", storedData.Path);
        using var saved = await ServiceProcess.Start("--data-dir", savedData.Path, SaveEveryMinute);
        Compare(
            Brief,
            ("echo, 1 gateway", Load.OnEcho(1, echo)),
            ("1 gateway, M = 1,000", await Load.OnNewCells("one", 1, 1000, stored)),
            ("1 gateway, M = 1,000, saved every 60 s", await Load.OnNewCells("one", 1, 1000, saved)),
            ("1 gateway, M = 100,000", await Load.OnNewCells("large", 1, 100_000, stored)));
        await stored.Http.DeleteAsync("cells/large-0");
        Compare(
            Brief,
            ("echo, 32 gateways", Load.OnEcho(32, echo)),
            ("32 gateways, M = 1,000", await Load.OnNewCells("many", 32, 1000, stored)),
            ("32 gateways, M = 1,000, saved every 60 s", await Load.OnNewCells("many", 32, 1000, saved)));
    }

    /// <summary>Each ratio is taken within a round, and the median over the rounds leaves out those that something disturbed.</summary>
    private static void Compare(Timing timing, params (string Name, Load Load)[] loads)
    {
        var results = Load.Interleaved(timing, [.. loads.Select(each => each.Load)]);
        foreach (var ((name, load), rounds) in loads.Zip(results))
        {
            var rate = rounds.Select(round => round.Rate).Median();
            var times = rounds.SelectMany(round => round.Times).ToList();
            var ratios = rounds.Zip(results[0], (round, first) => round.Rate / first.Rate).ToList();
            Console.WriteLine(
                $"| {name} | {rate:N0} | {times.Median():N0} | {times.Percentile(0.99):N0} "
                + $"| {ratios.Median():F2} | {ratios.Percentile(0.25):F2} to {ratios.Percentile(0.75):F2} |");
            load.Dispose();
        }
    }
}
