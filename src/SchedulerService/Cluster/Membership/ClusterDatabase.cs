using System.Data.Common;
using Npgsql;
using SchedulerService.Storage;
using SchedulerService.Storage.Postgres;

namespace SchedulerService.Cluster.Membership;

/// <summary>
/// The tables in which nodes announce themselves. They hold nothing of any cell, and so are no part of the stored format.
/// They have connections of their own, because slots can take all of the store's just when a node has to be voted out.
/// </summary>
internal sealed class ClusterDatabase(StorageOptions storage) : IAsyncDisposable
{
    private const string Tables = """
        CREATE TABLE IF NOT EXISTS cluster_lists (name text PRIMARY KEY, version integer NOT NULL);
        CREATE TABLE IF NOT EXISTS cluster_nodes (
            list text NOT NULL,
            address text NOT NULL,
            entry jsonb NOT NULL,
            alive_at timestamptz NOT NULL,
            PRIMARY KEY (list, address));
        CREATE TABLE IF NOT EXISTS cluster_claims (
            node text PRIMARY KEY,
            list text NOT NULL,
            certificate text NOT NULL,
            accepted text[] NOT NULL,
            renewed_at timestamptz NOT NULL);
        """;

    private NpgsqlDataSource? _source;

    /// <summary>Connects, and creates the tables if this is the first node. Call it before anything else.</summary>
    public async Task OpenAsync()
    {
        _source = await PostgresSource.CreateAsync(
            $"{storage.Postgres};Minimum Pool Size=0;Maximum Pool Size=3;Command Timeout={Commits.PromptSeconds}");
        await using var connection = await ConnectAsync();

        // A role that may use the tables need not be allowed to create them.
        if (await connection.NumberAsync("SELECT count(to_regclass('cluster_claims'))") == 0)
        {
            await using var transaction = await connection.BeginTransactionAsync();
            await PostgresSchema.TakeTurnAsync(connection);
            await connection.ExecuteAsync(Tables);
            await transaction.CommitAsync();
        }
    }

    public ValueTask<NpgsqlConnection> ConnectAsync() => _source!.OpenConnectionAsync();

    public async Task<int> ExecuteAsync(string sql, params object[] values)
    {
        await using var connection = await ConnectAsync();
        return await connection.ExecuteAsync(sql, values);
    }

    public async Task<List<T>> QueryAsync<T>(Func<DbDataReader, T> read, string sql, params object[] values)
    {
        await using var connection = await ConnectAsync();
        return await connection.QueryAsync(read, sql, values).ToListAsync();
    }

    public ValueTask DisposeAsync() => _source?.DisposeAsync() ?? default;
}
