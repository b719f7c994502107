using System.ComponentModel.DataAnnotations;
using SchedulerService.Storage.Postgres;
using SchedulerService.Storage.Sqlite;

namespace SchedulerService.Storage;

/// <summary>The settings under <c>Storage</c>.</summary>
internal sealed class StorageOptions
{
    /// <summary>A PostgreSQL connection string. Without one, state is kept in SQLite in the data directory.</summary>
    public string? Postgres { get; set; }

    /// <summary>
    /// Syncs each slot to disk before it is answered, so that it survives a power loss. Off by default; PostgreSQL always does.
    /// </summary>
    public bool SyncSlots { get; set; }

    /// <summary>
    /// Above 0, slots are kept in memory and saved this often and at shutdown. With 0 each slot is stored before it is answered.
    /// Without a value, only the cells of a gateway in this process keep their slots in memory.
    /// </summary>
    [Range(0, 86_400)]
    public int? SaveEverySeconds { get; set; }

    public bool UsesPostgres => !string.IsNullOrEmpty(Postgres);

    /// <summary>Opens the store as its writer, creating it if need be.</summary>
    public async Task<ICellStore> OpenAsync(string dataDirectory) => UsesPostgres
        ? await PostgresStore.OpenAsync(Postgres!)
        : await SqliteStore.OpenAsync(DataDirectory.DatabaseIn(dataDirectory), DataDirectory.Lock(dataDirectory));

    /// <summary>Opens a store that exists, to read beside a running service.</summary>
    public async Task<ICellStore> OpenForReadingAsync(string dataDirectory) => UsesPostgres
        ? await PostgresStore.OpenAsync(Postgres!, mayCreate: false)
        : await Backup.OpenExistingAsync(DataDirectory.DatabaseIn(dataDirectory));
}
