namespace SchedulerService.Storage;

/// <summary>The end of a cell's journal, as one writer knows it.</summary>
/// <param name="Cell">The store's number for the cell. A cell that is deleted and created again gets a new one.</param>
/// <param name="Sequence">The number of the last entry, counting from 1.</param>
internal readonly record struct Head(long Cell, long Sequence)
{
    public Head Next => this with { Sequence = Sequence + 1 };
}

/// <summary>
/// Keeps for each cell a snapshot and the journal that follows it. Every write names the head that its writer knows, and
/// returns false if that is no longer the head, so that of two writers only one can go on. A failure is a
/// <see cref="StoreException"/>, after which the write may or may not have happened.
/// </summary>
internal interface ICellStore : IAsyncDisposable
{
    /// <summary>Whether other processes may write too, so that a cell in memory can fall behind.</summary>
    bool IsShared { get; }

    Task<IReadOnlyList<string>> ListAsync();

    Task<Head?> FindAsync(string name);

    /// <summary>A consistent view of a cell, or null if there is none of this name.</summary>
    Task<StoredCell?> ReadAsync(string name);

    /// <summary>Starts a journal. Null if the name is taken.</summary>
    /// <exception cref="TooManyCellsException">The store holds <paramref name="maxCells"/> already.</exception>
    Task<Head?> CreateAsync(string name, byte[] entry, int maxCells = int.MaxValue);

    /// <summary>Adds the entry after <paramref name="head"/>. Without <paramref name="sync"/> it need only survive the process.</summary>
    Task<bool> AppendAsync(Head head, byte[] entry, bool sync);

    /// <summary>
    /// Likewise for a small entry, which is made only once it can be sent. A failure before <paramref name="record"/> is called
    /// has written nothing.
    /// </summary>
    Task<bool> AppendWhenReadyAsync(Head head, Func<byte[]> record, bool sync);

    Task<bool> DeleteAsync(Head head);

    /// <summary>Adds to a snapshot that has no effect until it is completed.</summary>
    Task WriteSnapshotPartAsync(long cell, long snapshot, int number, byte[] part);

    /// <summary>
    /// Puts a snapshot in place of the journal up to <paramref name="at"/>. False if parts are missing or a later one exists.
    /// </summary>
    Task<bool> CompleteSnapshotAsync(Head at, long snapshot, int parts);

    /// <summary>
    /// Puts snapshots in place and moves their heads on, in one synced commit.
    /// The result is false for one whose head is stale or whose parts are missing.
    /// </summary>
    Task<bool[]> SaveAsync(IReadOnlyList<CellSave> saves);

    /// <summary>Copies cells from another store, all or none. False if this one is not empty.</summary>
    Task<bool> ImportAsync(IAsyncEnumerable<StoredCell> cells);

    /// <summary>Fails if a write would. In a shared store it is a write, which shows that all earlier ones are replicated.</summary>
    Task CheckAsync();
}
