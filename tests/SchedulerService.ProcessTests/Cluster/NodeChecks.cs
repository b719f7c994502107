using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Cluster;

internal static class NodeChecks
{
    /// <summary>The cells that a node holds, as its metrics show them.</summary>
    public static async Task<string[]> Owned(this ServiceProcess node) =>
        [.. Regex.Matches((await node.Http.Get("metrics")).Text, "aoi_slots_total{cell=\"(.*)\"}").Select(match => match.Groups[1].Value)];

    public static Task<Gateways> StartGateways(this Nodes nodes, int cells) =>
        Gateways.Start(cells, nodes[0].Http, [.. nodes.All.Select(node => node.Address)]);

    /// <summary>A node that is voted out ends itself.</summary>
    public static void AssertAllRun(this Nodes nodes) =>
        Assert.All(nodes.All, node => Assert.False(node.Child.Process.HasExited, node.Child.Output));

    /// <summary>The number of entries in PostgreSQL's list of nodes, and that of the votes against them.</summary>
    public static async Task<(long? Entries, long? Votes)> Listed(this Nodes nodes) => (
        await nodes.Database.Number("SELECT count(*) FROM cluster_nodes"),
        await nodes.Database.Number("SELECT sum(jsonb_array_length(entry -> 'votes')) FROM cluster_nodes"));
}
