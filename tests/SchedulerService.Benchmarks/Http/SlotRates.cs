using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>The rate of <c>POST /slot</c> at K = 10, each beside its baseline.</summary>
internal static class SlotRates
{
    public const string Header = "| Load | Slots a second | Median, µs | p99, µs | Against the first |\n|---|--:|--:|--:|--:|";

    public static async Task Run()
    {
        using TempFolder plainData = new(), syncedData = new();
        using var echo = await EchoServer.Start();
        Console.WriteLine(Header);
        using (var service = await ServiceProcess.Start("--data-dir", plainData.Path))
        {
            Compare(
                ("echo, 1 gateway", Load.OnEcho(1, echo)),
                ("1 gateway, M = 1,000", await Load.OnNewCells("one", 1, 1000, service)),
                ("1 gateway, M = 100,000", await Load.OnNewCells("large", 1, 100_000, service)));
            await service.Http.DeleteAsync("cells/large-0");
            Compare(
                ("echo, 32 gateways", Load.OnEcho(32, echo)), ("32 gateways, M = 1,000", await Load.OnNewCells("many", 32, 1000, service)));
        }

        using var synced = await ServiceProcess.Start("--data-dir", syncedData.Path, "--Storage:SyncSlots=true");
        Compare(
            ("synced, 1 gateway", await Load.OnNewCells("one", 1, 1000, synced)),
            ("synced, 32 gateways", await Load.OnNewCells("many", 32, 1000, synced)));
    }

    public static void Compare(params (string Name, Load Load)[] loads)
    {
        var results = Load.Interleaved([.. loads.Select(each => each.Load)]);
        foreach (var ((name, load), (rate, times)) in loads.Zip(results))
        {
            Console.WriteLine($"| {name} | {rate:N0} | {times.Median():N0} | {times.Percentile(0.99):N0} | {rate / results[0].Rate:F2} |");
            load.Dispose();
        }
    }
}
