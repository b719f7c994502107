using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace SchedulerService.Storage.Sqlite;

/// <summary>
/// Appends entries. In <c>journal</c> each cell's entries end on a page of their own, so a commit for ten cells would write ten pages.
/// The entries of busy cells therefore go to the table <c>log</c> in order of arrival, and are filed in the journal in bulk.
/// </summary>
internal sealed class SlotLog(SqliteConnection connection) : IDisposable
{
    public const string Table = "CREATE TABLE IF NOT EXISTS log (place INTEGER NOT NULL, entry BLOB NOT NULL) STRICT";

    /// <summary>The log has no index, so reading any cell passes over all of it. Filing it also holds up a commit.</summary>
    public const int MostBytes = 256 << 10;

    /// <summary>
    /// This inserts nothing for a stale writer. Either its place is taken, or a snapshot has trimmed the entry before that place. In
    /// the second case the new entry is NULL, which the table refuses.
    /// </summary>
    private readonly DbCommand _toJournal = connection.Command(
        "INSERT OR IGNORE INTO journal VALUES (@0, CASE WHEN EXISTS (SELECT 1 FROM journal WHERE place = @0 - 1) THEN @1 END)", 0L, 0L);

    private readonly DbCommand _toLog = connection.Command("INSERT INTO log VALUES (@0, @1)", 0L, 0L);

    /// <summary>The heads of the cells that have had an entry since the log was filed. Only these cells can have any in the log.</summary>
    private readonly Dictionary<long, Head> _heads = [];

    /// <summary>The size of those entries. An earlier writer may have left some, so the log counts as full at first.</summary>
    private long _bytes = MostBytes;

    /// <summary>False if the head is stale. A cell's first entry since the filing goes to the journal, which knows its head.</summary>
    public bool Append(Head head, byte[] entry)
    {
        if (_bytes + entry.Length >= MostBytes)
        {
            File();
        }

        var isBusy = _heads.TryGetValue(head.Cell, out var known);
        if ((isBusy && known != head) || !Insert(isBusy ? _toLog : _toJournal, head.Next, entry))
        {
            return false;
        }

        _heads[head.Cell] = head.Next;
        _bytes += entry.Length;
        return true;
    }

    /// <summary>Moves the log's entries to the journal, all or none. Call it before any other write to the database.</summary>
    public void File()
    {
        using var copy = connection.Command("SAVEPOINT filing; INSERT INTO journal SELECT place, entry FROM log");

        // A DELETE without a WHERE drops whole pages, which is quick. But it writes a page even if the log is empty already.
        using var finish = connection.Command(copy.ExecuteNonQuery() > 0 ? "DELETE FROM log; RELEASE filing" : "RELEASE filing");
        finish.ExecuteNonQuery();
        _heads.Clear();
        _bytes = 0;
    }

    public void Dispose()
    {
        _toJournal.Dispose();
        _toLog.Dispose();
    }

    private static bool Insert(DbCommand insert, Head at, byte[] entry)
    {
        insert.Parameters[0].Value = SqliteFile.Place(at);
        insert.Parameters[1].Value = entry;
        var isInserted = insert.ExecuteNonQuery() == 1;
        insert.Parameters[1].Value = null;
        return isInserted;
    }
}
