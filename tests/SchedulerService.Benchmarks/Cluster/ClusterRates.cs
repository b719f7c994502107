using SchedulerService.Benchmarks.Http;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Cluster;

/// <summary>Three nodes beside one, at M = 1,000 and K = 10.</summary>
internal static class ClusterRates
{
    public static async Task Run()
    {
        using var data = new TempFolder();
        await using var alone = await TestDatabase.Create(Servers.Postgres);
        using var onSqlite = await ServiceProcess.Start("--data-dir", data.Path);
        using var onPostgres = await ServiceProcess.Start(alone.Setting);
        await using var nodes = await Servers.StartCluster();

        Console.WriteLine(SlotRates.Header);
        foreach (var gateways in (int[])[1, 32])
        {
            SlotRates.Compare(
                ($"one node on SQLite, {gateways} gateways", await Load.OnNewCells($"c{gateways}", gateways, 1000, onSqlite)),
                ($"one node on PostgreSQL, {gateways} gateways", await Load.OnNewCells($"c{gateways}", gateways, 1000, onPostgres)),
                ($"three nodes, {gateways} gateways", await Load.OnNewCells($"c{gateways}", gateways, 1000, nodes.All)));
        }
    }
}
