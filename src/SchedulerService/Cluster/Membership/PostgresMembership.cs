using System.Globalization;
using SchedulerService.Storage.Postgres;

namespace SchedulerService.Cluster.Membership;

/// <summary>
/// Keeps Orleans' list of nodes in PostgreSQL. Every change moves the list's version on by one, and fails if another change came
/// first. So the version also serves as the tag of each row.
/// </summary>
/// <remarks>
/// After a failure Orleans waits longer and longer, up to a minute, before it reads the list or gives a sign of life again. Nodes
/// would then look dead to each other long after an outage. So those two calls ride an outage out here, and never fail.
/// </remarks>
internal sealed partial class PostgresMembership(
    ClusterDatabase database, ClusterOptions options, ILocalSiloDetails self, ILogger<PostgresMembership> log) : IMembershipTable
{
    private const string Read = """
        SELECT version, address, entry, alive_at FROM cluster_lists
        LEFT JOIN cluster_nodes ON list = name AND (@1 = '' OR address = @1) WHERE name = @0
        """;

    private const string Write = $"""
        WITH next AS (
            UPDATE cluster_lists SET version = @1 WHERE name = @0 AND version = @1 - 1
                AND EXISTS (SELECT FROM cluster_nodes WHERE list = @0 AND address = @2) = @3
            RETURNING name)
        INSERT INTO cluster_nodes SELECT name, @2, @4::jsonb, @5 FROM next
        ON CONFLICT (list, address) DO UPDATE SET entry = excluded.entry, alive_at = greatest(cluster_nodes.alive_at, excluded.alive_at)
        RETURNING {Commits.Synced}
        """;

    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(0.5);

    /// <summary>
    /// A node that has just started is slow to answer its first probes, most of all on a busy computer. It holds no cells until it has
    /// joined, so waiting for it costs nothing, and for this long no vote against it is taken.
    /// </summary>
    private static readonly TimeSpan TimeToJoin = TimeSpan.FromSeconds(30);

    public Task InitializeMembershipTable(bool tryInitTableVersion) => InitializeMembershipTableAsync(tryInitTableVersion);

    public async Task InitializeMembershipTableAsync(bool tryInitTableVersion, CancellationToken cancellationToken = default)
    {
        await database.ExecuteAsync("INSERT INTO cluster_lists VALUES (@0, 0) ON CONFLICT DO NOTHING", options.Name);
        await DeadNodes.StrikeOffAsync(this, self.SiloAddress, cancellationToken);
    }

    public Task<MembershipTableData> ReadRow(SiloAddress key) => ReadAsync(key.ToParsableString());

    public Task<MembershipTableData> ReadAll() => ReadAllAsync(CancellationToken.None);

    public async Task<MembershipTableData> ReadAllAsync(CancellationToken cancellationToken = default)
    {
        for (var failures = 0; ; failures++)
        {
            try
            {
                return await ReadAsync(address: "");
            }
            catch (Exception exception) when (PostgresSource.IsFailure(exception))
            {
                if (failures == 1)
                {
                    LogAway(exception.Message);
                }

                await Task.Delay(RetryPause, cancellationToken);
            }
        }
    }

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) => WriteAsync(entry, tableVersion, isListed: false);

    public async Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        etag == tableVersion.VersionEtag && !await IsVoteOnNewcomerAsync(entry) && await WriteAsync(entry, tableVersion, isListed: true);

    public async Task UpdateIAmAlive(MembershipEntry entry)
    {
        try
        {
            await database.ExecuteAsync(
                $"UPDATE cluster_nodes SET alive_at = greatest(alive_at, @2) WHERE list = @0 AND address = @1 RETURNING {Commits.Unsynced}",
                options.Name, entry.SiloAddress.ToParsableString(), entry.IAmAliveTime);
        }
        catch (Exception exception) when (PostgresSource.IsFailure(exception))
        {
            // The next sign of life comes in a second.
        }
    }

    /// <summary>A dead node stays listed for a while after the last vote on it, so that it learns of its death if it wakes.</summary>
    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) => database.ExecuteAsync(
        """
        DELETE FROM cluster_nodes WHERE list = @0 AND entry ->> 'status' = 'Dead' AND alive_at < @1
            AND NOT EXISTS (SELECT FROM jsonb_array_elements(entry -> 'votes') vote WHERE (vote ->> 'at')::timestamptz >= @1)
        """,
        options.Name, beforeDate.UtcDateTime);

    public Task DeleteMembershipTableEntries(string clusterId) =>
        database.ExecuteAsync("DELETE FROM cluster_nodes WHERE list = @0; DELETE FROM cluster_lists WHERE name = @0", clusterId);

    /// <summary>Reads one node, or all for an empty address. It is one statement, so that the rows belong to the version.</summary>
    private async Task<MembershipTableData> ReadAsync(string address)
    {
        var rows = await database.QueryAsync(
            row => (
                Version: row.GetInt32(0),
                Entry: row.IsDBNull(1) ? null : NodeEntry.Read(row.GetString(1), row.GetString(2), row.GetDateTime(3))),
            Read, options.Name, address);
        var version = rows.Count == 0 ? 0 : rows[0].Version;
        var tag = version.ToString(CultureInfo.InvariantCulture);
        var entries = rows.Select(row => row.Entry).OfType<MembershipEntry>();
        return new([.. entries.Select(entry => Tuple.Create(entry, tag))], new TableVersion(version, tag));
    }

    /// <summary>Only a vote changes the entry of another node. An earlier process on our own port is surely gone.</summary>
    private async Task<bool> IsVoteOnNewcomerAsync(MembershipEntry entry) =>
        !entry.SiloAddress.Endpoint.Equals(self.SiloAddress.Endpoint) && DateTime.UtcNow - entry.StartTime < TimeToJoin
            && (await ReadRow(entry.SiloAddress)).Members is [{ Item1.Status: SiloStatus.Joining }];

    private async Task<bool> WriteAsync(MembershipEntry entry, TableVersion next, bool isListed) => await database.ExecuteAsync(
        Write, options.Name, next.Version, entry.SiloAddress.ToParsableString(), isListed, NodeEntry.Write(entry), entry.IAmAliveTime) == 1;

    [LoggerMessage(LogLevel.Warning, "The list of nodes cannot be read. Until it can, no node joins or is voted out: {Cause}")]
    private partial void LogAway(string cause);
}
