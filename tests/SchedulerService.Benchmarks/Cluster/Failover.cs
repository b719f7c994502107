using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.RegularExpressions;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Cluster;

/// <summary>How long gateways wait when something happens to a cluster under full load, beside the build in AOI_BASELINE.</summary>
internal static class Failover
{
    private static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("AOI_ROUNDS") ?? "3", CultureInfo.InvariantCulture);

    public static async Task Run()
    {
        var own = await Measure(earlier: null);
        var baseline = EarlierRelease.Executable is { } earlier ? await Measure(earlier) : null;

        Console.WriteLine("| Event | Each round | Baseline | Worst ÷ the baseline's |");
        foreach (var rounds in own)
        {
            var others = baseline?[rounds.Key];
            Console.WriteLine($"| {rounds.Key} | {List(rounds)} | {List(others ?? [])} | {rounds.Max() / others?.Max():F2} |");
        }

        static string List(IEnumerable<double> values) => string.Join(", ", values.Select(value => $"{value:F1}"));
    }

    /// <summary>Ten minutes of full load, in which no node should be suspected.</summary>
    public static async Task RunSteady()
    {
        await using var nodes = await Servers.StartCluster();
        await using var cells = await BusyCells.Start(nodes);

        var wait = await cells.LongestWaitAround(() => Task.Delay(TimeSpan.FromMinutes(10)));

        var votes = await nodes.Database.Number("SELECT sum(jsonb_array_length(entry -> 'votes')) FROM cluster_nodes");
        var running = nodes.All.Count(node => !node.Child.Process.HasExited);
        Console.WriteLine($"{cells.Slots} slots, the longest wait {wait:F1} s, {votes} votes against a node, {running} of 3 nodes running");
    }

    private static async Task<ILookup<string, double>> Measure(string? earlier)
    {
        List<(string Event, double Value)> results = [];
        await using var nodes = await Servers.StartCluster(earlier);
        await using var cells = await BusyCells.Start(nodes);
        for (var round = 0; round < Rounds; round++)
        {
            // Each round begins with the cells spread over three nodes that have warmed up.
            await cells.Advance(100);
            await Note("A node is killed", () => Task.Run(nodes[0].Child.Kill));
            await Note("A node joins, until it has 20 cells", async () =>
            {
                await nodes.Start(0);
                while (Regex.Count(await nodes[0].Http.GetStringAsync("metrics"), "aoi_slots_total{") < 20)
                {
                    await Task.Delay(1000);
                }
            });
            await Note("A node is frozen", () => nodes[1].Child.Signal("STOP"));

            Array.ForEach(nodes.All, node => node.Child.Kill());
            var sinceDeath = Stopwatch.StartNew();
            await nodes.Start(0, 1, 2);
            await cells.Advance(1);
            Add("All nodes are killed and started on new ports", sinceDeath.Elapsed.TotalSeconds);
        }

        await cells.Advance(100);
        await Note("200,000 ids pass through a node", () => ImportAndExport(nodes));
        var loads = await Loads(nodes);
        await Note("PostgreSQL crashes and restarts", Servers.CrashPostgres);
        Add("Cells that are then read again (a count)", await Loads(nodes) - loads);
        await Note("The nodes are restarted in turn", async () =>
        {
            for (var node = 0; node < nodes.All.Length; node++)
            {
                await nodes.Restart(node);
            }
        });
        return results.ToLookup(result => result.Event, result => result.Value);

        async Task Note(string name, Func<Task> upset) => Add(name, await cells.LongestWaitAround(upset));

        void Add(string name, double value)
        {
            results.Add((name, value));
            Console.Error.WriteLine($"{name}: {value:F1}");
        }
    }

    private static async Task ImportAndExport(Nodes nodes)
    {
        (await nodes[0].Http.PutAsJsonAsync("cells/large", new { k = 1 })).EnsureSuccessStatusCode();
        var stranger = (await nodes[0].Http.GetStringAsync("metrics")).Contains("\"large\"") ? nodes[1] : nodes[0];
        var ids = Enumerable.Range(0, 200_000).Select(number => new { id = $"70B3D57E{number:X8}" });
        (await stranger.Http.PostAsJsonAsync("cells/large/devices", ids)).EnsureSuccessStatusCode();
        await stranger.Http.GetStringAsync("cells/large/devices?format=csv");
        (await stranger.Http.DeleteAsync("cells/large")).EnsureSuccessStatusCode();
    }

    private static async Task<double> Loads(Nodes nodes)
    {
        var pages = await Task.WhenAll(nodes.All.Select(node => node.Http.GetStringAsync("metrics")));
        return pages.Sum(page => int.Parse(Regex.Match(page, @"aoi_cell_loads_total (\d+)").Groups[1].Value, CultureInfo.InvariantCulture));
    }
}
