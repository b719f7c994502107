using Npgsql;

namespace SchedulerService.Storage.Postgres;

/// <summary>What it takes for a commit to be as safe as the server can make it.</summary>
internal static class Commits
{
    /// <summary>
    /// An expression that makes its transaction wait for the disk and the synchronous standbys. As an option of the connection,
    /// PgBouncer would refuse that.
    /// </summary>
    public const string Synced = """
        CASE WHEN current_setting('synchronous_commit') IN ('off', 'local') THEN set_config('synchronous_commit', 'on', true) END
        """;

    /// <summary>An expression that spares its transaction that wait. It is for signs of life, which the next one replaces.</summary>
    public const string Unsynced = "set_config('synchronous_commit', 'off', true)";

    /// <summary>A statement that makes the server end its transaction if the node freezes, and so frees its locks for others.</summary>
    public const string EndIfFrozen = "SET LOCAL idle_in_transaction_session_timeout = '3s'";

    public const int PromptSeconds = 2;

    /// <summary>If its wait for a standby is cancelled, a commit succeeds with only a warning. That is a failure here.</summary>
    public static async Task<T> RequireReplicatedAsync<T>(NpgsqlConnection connection, Func<Task<T>> write)
    {
        var isOnlyLocal = false;
        connection.Notice += Listen;
        try
        {
            var result = await write();
            return isOnlyLocal ? throw new StoreException("PostgreSQL has committed without its synchronous standby.") : result;
        }
        finally
        {
            connection.Notice -= Listen;
        }

        void Listen(object sender, NpgsqlNoticeEventArgs heard) =>
            isOnlyLocal |= heard.Notice is { Routine: "SyncRepWaitForLSN", InvariantSeverity: "WARNING" };
    }
}
