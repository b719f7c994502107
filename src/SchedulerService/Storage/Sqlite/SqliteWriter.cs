using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace SchedulerService.Storage.Sqlite;

/// <summary>The writing connection, with the statements of a slot prepared.</summary>
internal sealed class SqliteWriter : IDisposable
{
    /// <summary>
    /// SQLite's own checkpoints hold up the writer, and come only if the <see cref="Checkpointer"/> falls far behind. What a
    /// savepoint would need to roll back is kept in memory, and not in a temporary file. The transaction is the whole migration from an
    /// older format.
    /// </summary>
    private static readonly string Setup = $"""
        PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = {4 * Checkpointer.PagesBetween}; PRAGMA journal_size_limit = 33554432;
        PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY;
        BEGIN IMMEDIATE; {SlotLog.Table}; PRAGMA user_version = {StoreFormat.Version}; COMMIT;
        """;

    private readonly DbCommand _begin;
    private readonly DbCommand _commit;
    private bool? _sync;

    public SqliteWriter(SqliteConnection connection)
    {
        Connection = connection;
        _begin = connection.Command("BEGIN IMMEDIATE");
        _commit = connection.Command("COMMIT");
        Log = new(connection);
    }

    public SqliteConnection Connection { get; }

    public SlotLog Log { get; }

    public void SetSync(bool sync)
    {
        if (sync != _sync)
        {
            using var command = Connection.Command($"{(_sync is null ? Setup : "")} PRAGMA synchronous = {(sync ? "FULL" : "NORMAL")}");
            command.ExecuteNonQuery();
            _sync = sync;
        }
    }

    public void Begin() => _begin.ExecuteNonQuery();

    public void Commit() => _commit.ExecuteNonQuery();

    /// <summary>The pages written to the write-ahead log since the last call.</summary>
    public int TakePagesWritten()
    {
        _ = raw.sqlite3_db_status(Connection.Handle, raw.SQLITE_DBSTATUS_CACHE_WRITE, out var pages, out _, resetFlg: 1);
        return pages;
    }

    /// <summary>
    /// Keeps SQLite from copying the write-ahead log into the database on closing, because a damaged database must be left untouched.
    /// </summary>
    public void KeepLogAtClose() => _ = raw.sqlite3_db_config(Connection.Handle, raw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, out _);

    public void Dispose()
    {
        _begin.Dispose();
        _commit.Dispose();
        Log.Dispose();
        Connection.Dispose();
    }
}
