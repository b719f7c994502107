using System.Data.Common;

namespace SchedulerService.Storage.Postgres;

/// <summary>
/// Reads a small cell with one statement, where streaming it takes five. After a failover a node has many cells to read while it is
/// busy, and each exchange with the database waits behind the slots of the others.
/// </summary>
internal static class SmallCells
{
    private const int MostBytes = 2 << 20;

    private const string Parts = "FROM snapshot_parts WHERE cell = cells.id AND snapshot_parts.snapshot = cells.snapshot";
    private const string Entries = "FROM journal WHERE cell = cells.id AND journal.sequence > snapshot_sequence";

    private const string Select = $"""
        SELECT id, sequence, snapshot_sequence,
            ARRAY(SELECT part {Parts} ORDER BY number), ARRAY(SELECT entry {Entries} ORDER BY journal.sequence)
        FROM cells WHERE name = @0
            AND (SELECT coalesce(sum(length(part)), 0) {Parts}) + (SELECT coalesce(sum(length(entry)), 0) {Entries}) <= @1
        """;

    /// <summary>Null if the cell is larger, or does not exist.</summary>
    public static Task<StoredCell?> ReadAsync(DbConnection connection, string name) =>
        connection.QueryAsync(row => CellOf(name, row), Select, name, MostBytes).SingleOrDefaultAsync().AsTask();

    private static StoredCell CellOf(string name, DbDataReader row) => new(
        name, new Head(row.GetInt64(0), row.GetInt64(1)), row.GetInt64(2),
        row.GetFieldValue<byte[][]>(3).ToAsyncEnumerable(), row.GetFieldValue<byte[][]>(4).ToAsyncEnumerable(), Connection: null);
}
