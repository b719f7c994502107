using System.Data.Common;

namespace SchedulerService.Storage.Postgres;

/// <summary>Creates the tables in the connection's schema, or checks their version.</summary>
internal static class PostgresSchema
{
    /// <summary>Any number that no other program is likely to lock.</summary>
    private const long LockKey = 0x416F4953_00000001;

    private static readonly string Tables = $"""
        CREATE TABLE aoi_format (version bigint NOT NULL);
        INSERT INTO aoi_format VALUES ({StoreFormat.Version});
        CREATE TABLE cells (
            id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            name text NOT NULL UNIQUE,
            sequence bigint NOT NULL DEFAULT 0,
            snapshot bigint NOT NULL,
            snapshot_sequence bigint NOT NULL) WITH (fillfactor = 20);
        CREATE TABLE journal (
            cell bigint NOT NULL,
            sequence bigint NOT NULL,
            entry bytea NOT NULL,
            PRIMARY KEY (cell, sequence));
        CREATE TABLE snapshot_parts (
            cell bigint NOT NULL REFERENCES cells ON DELETE CASCADE,
            snapshot bigint NOT NULL,
            number integer NOT NULL,
            part bytea NOT NULL,
            PRIMARY KEY (cell, snapshot, number));
        ALTER TABLE snapshot_parts ALTER part SET STORAGE EXTERNAL;
        """;

    /// <summary>Makes other nodes that are starting wait until the connection's transaction ends.</summary>
    public static Task TakeTurnAsync(DbConnection connection) =>
        connection.ExecuteAsync($"{Commits.EndIfFrozen}; SELECT pg_advisory_xact_lock(@0)", LockKey);

    /// <summary>Returns the version, or null without tables. It runs in a transaction, and nodes that start together take turns.</summary>
    public static async Task<long?> PrepareAsync(DbConnection connection, bool mayCreate)
    {
        await TakeTurnAsync(connection);
        if (await connection.NumberAsync(
            "SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'aoi_format'") > 0)
        {
            var version = await connection.NumberAsync("SELECT version FROM aoi_format") ?? 0;
            StoreFormat.Require(version, $"The database {connection.Database}");
            return version;
        }

        if (mayCreate)
        {
            await connection.ExecuteAsync(Tables);
        }

        return mayCreate ? StoreFormat.Version : null;
    }
}
