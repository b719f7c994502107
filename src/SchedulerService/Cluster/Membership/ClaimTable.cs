using System.Data.Common;
using SchedulerService.Storage;
using SchedulerService.Storage.Postgres;

namespace SchedulerService.Cluster.Membership;

/// <summary>Another node's claim that conflicts with ours, with the database's time of its last renewal.</summary>
internal sealed record Rival(string Node, DateTime RenewedAt, string Conflict);

/// <summary>The claims of all nodes on one database, whichever list each belongs to.</summary>
internal sealed class ClaimTable(ClusterDatabase database, Claim own)
{
    /// <summary>Makes our claim unless it has a rival. Nodes that start together take turns, so that only one side gets in.</summary>
    /// <param name="lapsed">Rivals that are known to have stopped. Each is removed, unless it has been renewed after all.</param>
    public async Task<List<Rival>> TryClaimAsync(IEnumerable<Rival> lapsed)
    {
        await using var connection = await database.ConnectAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        await PostgresSchema.TakeTurnAsync(connection);
        foreach (var rival in lapsed)
        {
            await connection.ExecuteAsync("DELETE FROM cluster_claims WHERE node = @0 AND renewed_at = @1", rival.Node, rival.RenewedAt);
        }

        var rivals = await ReadRivalsAsync(connection);
        if (rivals.Count == 0)
        {
            // These were left by nodes of our own side that were killed.
            await connection.ExecuteAsync("DELETE FROM cluster_claims WHERE renewed_at < now() - interval '1 hour'");
            await PutAsync(connection);
        }

        await transaction.CommitAsync();
        return rivals;
    }

    /// <summary>Renews our claim, and returns its rivals.</summary>
    public async Task<List<Rival>> RenewAsync()
    {
        await using var connection = await database.ConnectAsync();
        await PutAsync(connection);
        return await ReadRivalsAsync(connection);
    }

    public Task GiveUpAsync() => database.ExecuteAsync("DELETE FROM cluster_claims WHERE node = @0", own.Node);

    private Task<int> PutAsync(DbConnection connection) => connection.ExecuteAsync(
        $"""
        INSERT INTO cluster_claims VALUES (@0, @1, @2, @3, now())
        ON CONFLICT (node) DO UPDATE SET list = @1, certificate = @2, accepted = @3, renewed_at = now() RETURNING {Commits.Unsynced}
        """,
        own.Node, own.List, own.Certificate, own.Accepted);

    private async Task<List<Rival>> ReadRivalsAsync(DbConnection connection)
    {
        var sql = "SELECT node, list, certificate, accepted, renewed_at FROM cluster_claims ORDER BY node";
        return await connection.QueryAsync(RivalOf, sql).OfType<Rival>().ToListAsync();
    }

    private Rival? RivalOf(DbDataReader row)
    {
        var other = new Claim(row.GetString(0), row.GetString(1), row.GetString(2), row.GetFieldValue<string[]>(3));
        return own.ConflictWith(other) is { } conflict ? new(other.Node, row.GetDateTime(4), conflict) : null;
    }
}
