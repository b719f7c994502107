using System.Data.Common;
using System.Net.Sockets;
using Npgsql;

namespace SchedulerService.Storage.Postgres;

/// <summary>The settings with which the service connects. Any of them in the connection string wins.</summary>
internal static class PostgresSource
{
    /// <summary>Short waits, so that an outage is answered promptly, and a pool that leaves connections for other nodes.</summary>
    private static readonly string Defaults =
        $"Timeout={Commits.PromptSeconds};Command Timeout=10;Cancellation Timeout=-1;Maximum Pool Size=16;GSS Encryption Mode=Disable;"
        + "No Reset On Close=true";

    /// <summary>Whether the database could not be reached, or could not do the work.</summary>
    public static bool IsFailure(Exception exception) =>
        exception is DbException or TimeoutException or SocketException or IOException or ObjectDisposedException;

    /// <summary>Behind a pooler each transaction may get another server process, which would not know a prepared statement.</summary>
    public static async Task<NpgsqlDataSource> CreateAsync(string connectionString)
    {
        var prepares = await IsBehindPoolerAsync(Parse(Defaults, connectionString)) ? 0 : 16;
        return NpgsqlDataSource.Create(Parse($"{Defaults};Max Auto Prepare={prepares}", connectionString));
    }

    /// <summary>A pooler makes up the process id that it gives at the start.</summary>
    private static async Task<bool> IsBehindPoolerAsync(NpgsqlConnectionStringBuilder settings)
    {
        await using var source = NpgsqlDataSource.Create(settings);
        await using var connection = await source.OpenConnectionAsync();
        return await connection.NumberAsync("SELECT pg_backend_pid()") != connection.ProcessID;
    }

    private static NpgsqlConnectionStringBuilder Parse(string defaults, string connectionString)
    {
        try
        {
            return new($"{defaults};{connectionString}")
            {
                Host = new NpgsqlConnectionStringBuilder(connectionString).Host ?? throw new ArgumentException("It names no host."),
            };
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or OverflowException)
        {
            // The cause is left out, as it may quote the password.
            throw new StoreException("Storage:Postgres is not a connection string such as Host=db;Database=aoi;Username=aoi;Password=….");
        }
    }
}
