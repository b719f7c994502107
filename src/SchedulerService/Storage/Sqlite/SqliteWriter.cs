using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace SchedulerService.Storage.Sqlite;

/// <summary>The writing connection, with the statements of a slot prepared.</summary>
internal sealed class SqliteWriter : IDisposable
{
    /// <summary>SQLite's own checkpoints hold up the writer, and come only if the <see cref="Checkpointer"/> falls far behind.</summary>
    private static readonly string Setup = $"""
        PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = {4 * Checkpointer.PagesBetween}; PRAGMA journal_size_limit = 33554432;
        PRAGMA secure_delete = OFF; PRAGMA user_version = {StoreFormat.Version};
        """;

    private readonly DbCommand _begin;
    private readonly DbCommand _commit;
    private readonly DbCommand _append;
    private bool? _sync;

    public SqliteWriter(SqliteConnection connection)
    {
        Connection = connection;
        _begin = connection.Command("BEGIN IMMEDIATE");
        _commit = connection.Command("COMMIT");

        // This inserts nothing for a stale writer. Either its place is taken, or a snapshot has trimmed the entry before that place. In
        // the second case the new entry is NULL, which the table refuses.
        _append = connection.Command(
            "INSERT OR IGNORE INTO journal VALUES (@0, CASE WHEN EXISTS (SELECT 1 FROM journal WHERE place = @0 - 1) THEN @1 END)", 0L, 0L);
    }

    public SqliteConnection Connection { get; }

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

    public bool Append(long place, byte[] entry)
    {
        _append.Parameters[0].Value = place;
        _append.Parameters[1].Value = entry;
        var appended = _append.ExecuteNonQuery() == 1;
        _append.Parameters[1].Value = null;
        return appended;
    }

    /// <summary>The pages written to the log since the last call.</summary>
    public int TakePagesWritten()
    {
        _ = raw.sqlite3_db_status(Connection.Handle, raw.SQLITE_DBSTATUS_CACHE_WRITE, out var pages, out _, resetFlg: 1);
        return pages;
    }

    /// <summary>
    /// Keeps SQLite from copying the log into the database on closing, because a damaged database must be left untouched.
    /// </summary>
    public void KeepLogAtClose() => _ = raw.sqlite3_db_config(Connection.Handle, raw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, out _);

    public void Dispose()
    {
        _begin.Dispose();
        _commit.Dispose();
        _append.Dispose();
        Connection.Dispose();
    }
}
