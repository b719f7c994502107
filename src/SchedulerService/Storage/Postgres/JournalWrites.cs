using Npgsql;

namespace SchedulerService.Storage.Postgres;

/// <summary>The statements that add entries. Each entry is fenced on its own: its cell's row must still be at the entry before.</summary>
internal static class JournalWrites
{
    /// <summary>Of two writers with the same head, the second waits for the row and then no longer matches.</summary>
    private const string AppendOne = $"""
        WITH head AS (UPDATE cells SET sequence = $2 WHERE id = $1 AND sequence = $2 - 1 RETURNING id)
        INSERT INTO journal SELECT id, $2, $3 FROM head RETURNING cell, {Commits.Synced}
        """;

    /// <summary>It passes over a locked row, so that one cell cannot hold up the others, and two nodes cannot deadlock.</summary>
    private const string AppendMany = $"""
        WITH free AS MATERIALIZED (SELECT id FROM cells WHERE id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED),
        head AS (
            UPDATE cells SET sequence = sequence + 1
            WHERE id = ANY(ARRAY(SELECT id FROM free)) AND sequence + 1 = ($2)[array_position($1, id)] RETURNING id, sequence)
        INSERT INTO journal SELECT id, sequence, ($3)[array_position($1, id)] FROM head RETURNING cell, {Commits.Synced}
        """;

    /// <summary>Adds one entry, and waits for its cell's row if that is locked. False if the head is stale.</summary>
    public static async Task<bool> AppendAsync(NpgsqlConnection connection, Head head, byte[] entry)
    {
        await using var command = Command(AppendOne, head.Cell, head.Next.Sequence, entry);
        return (await RunAsync(connection, command, entry.LongLength)).Count == 1;
    }

    /// <summary>Returns the cells whose entries were added. Of each of the others, the head was stale or the row locked.</summary>
    public static async Task<HashSet<long>> AppendUnlockedAsync(NpgsqlConnection connection, Head[] heads, byte[][] entries)
    {
        await using var command = Command(
            AppendMany, Array.ConvertAll(heads, head => head.Cell), Array.ConvertAll(heads, head => head.Next.Sequence), entries);
        return await RunAsync(connection, command, entries.Sum(entry => entry.LongLength));
    }

    private static Task<HashSet<long>> RunAsync(NpgsqlConnection connection, NpgsqlCommand command, long bytes) =>
        Commits.RequireReplicatedAsync(connection, async () =>
        {
            command.Connection = connection;
            command.CommandTimeout = Commits.PromptSeconds + (int)(bytes >> 20);

            HashSet<long> added = [];
            await using var rows = await command.ExecuteReaderAsync();
            while (await rows.ReadAsync())
            {
                added.Add(rows.GetInt64(0));
            }

            // The rows come before the commit, whose failure only this brings out.
            await rows.NextResultAsync();
            return added;
        });

    private static NpgsqlCommand Command(string sql, object cells, object sequences, object entries) =>
        new(sql) { Parameters = { new() { Value = cells }, new() { Value = sequences }, new() { Value = entries } } };
}
