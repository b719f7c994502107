using System.Net.Sockets;

namespace SchedulerService.Cluster.Membership;

/// <summary>
/// Strikes the nodes that are surely dead off the list, before a new node joins. After all nodes were killed, Orleans would otherwise
/// spend seconds on greeting and probing each of them, while no cell is served.
/// </summary>
internal static class DeadNodes
{
    /// <summary>A node that has missed this many signs of life may be dead.</summary>
    public const int MissedSigns = 3;

    /// <summary>How often a node writes a sign of life to the list.</summary>
    public static readonly TimeSpan SignEvery = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    public static async Task StrikeOffAsync(IMembershipTable list, SiloAddress self, CancellationToken cancellation)
    {
        var silent = (await list.ReadAllAsync(cancellation)).Members.Select(member => member.Item1).Where(IsSilent);
        await Task.WhenAll(silent.Select(async node =>
        {
            if (await RefusesConnectionsAsync(node.SiloAddress))
            {
                await StrikeOffAsync(list, node.SiloAddress, self, cancellation);
            }
        }));
    }

    private static bool IsSilent(MembershipEntry node) =>
        node.Status == SiloStatus.Active && DateTime.UtcNow - node.IAmAliveTime > MissedSigns * SignEvery;

    /// <summary>Only a refusal proves that the process is gone. A node that merely does not answer is left to Orleans' probes.</summary>
    private static async Task<bool> RefusesConnectionsAsync(SiloAddress node)
    {
        using var socket = new TcpClient(node.Endpoint.AddressFamily);
        using var timeout = new CancellationTokenSource(Patience);
        try
        {
            await socket.ConnectAsync(node.Endpoint, timeout.Token);
            return false;
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException)
        {
            return exception is SocketException { SocketErrorCode: SocketError.ConnectionRefused };
        }
    }

    /// <summary>It tries again when another change to the list has come first.</summary>
    private static async Task StrikeOffAsync(IMembershipTable list, SiloAddress dead, SiloAddress self, CancellationToken cancellation)
    {
        while (await list.ReadRowAsync(dead, cancellation) is { Members: [var (node, tag)] } read && node.Status == SiloStatus.Active)
        {
            node.Status = SiloStatus.Dead;
            node.AddSuspector(self, DateTime.UtcNow);
            await list.UpdateRowAsync(node, tag, read.Version.Next(), cancellation);
        }
    }
}
