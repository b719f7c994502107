using SchedulerService.Storage;

namespace SchedulerService.Tests.Storage;

internal enum Fault
{
    None,
    BeforeCommit,
    AfterCommit,
}

/// <summary>The real store, whose writes can be made to fail or to wait.</summary>
internal sealed class FaultyStore(ICellStore store) : ICellStore
{
    private int _snapshots;

    /// <summary>Asked before each write, which waits for the answer.</summary>
    public Func<Task<Fault>> NextFault { get; set; } = () => Task.FromResult(Fault.None);

    public int Snapshots => _snapshots;

    /// <summary>Whether the last entry was to be synced.</summary>
    public bool LastSync { get; private set; }

    public bool IsShared => store.IsShared;

    public Task<IReadOnlyList<string>> ListAsync() => store.ListAsync();

    public Task<Head?> FindAsync(string name) => store.FindAsync(name);

    public Task<StoredCell?> ReadAsync(string name) => store.ReadAsync(name);

    public Task<Head?> CreateAsync(string name, byte[] entry, int maxCells) => Write(() => store.CreateAsync(name, entry, maxCells));

    public Task<bool> AppendAsync(Head head, byte[] entry, bool sync) => Write(() => store.AppendAsync(head, entry, LastSync = sync));

    public Task<bool> AppendWhenReadyAsync(Head head, Func<byte[]> record, bool sync)
    {
        // A fault before the commit strikes an entry that was made, which is the harder case.
        var entry = record();
        return Write(() => store.AppendWhenReadyAsync(head, () => entry, LastSync = sync));
    }

    public Task<bool> DeleteAsync(Head head) => Write(() => store.DeleteAsync(head));

    public Task WriteSnapshotPartAsync(long cell, long snapshot, int number, byte[] part) => Write(async () =>
    {
        await store.WriteSnapshotPartAsync(cell, snapshot, number, part);
        return true;
    });

    public Task<bool> CompleteSnapshotAsync(Head at, long snapshot, int parts) =>
        Write(async () => await store.CompleteSnapshotAsync(at, snapshot, parts) && Interlocked.Increment(ref _snapshots) > 0);

    public Task<bool[]> SaveAsync(IReadOnlyList<CellSave> saves) => Write(() => store.SaveAsync(saves));

    public Task<bool> ImportAsync(IAsyncEnumerable<StoredCell> cells) => store.ImportAsync(cells);

    public Task CheckAsync() => Write(() => Task.FromResult(true));

    public ValueTask DisposeAsync() => store.DisposeAsync();

    private async Task<T> Write<T>(Func<Task<T>> write)
    {
        var fault = await NextFault();
        var result = fault == Fault.BeforeCommit ? throw new StoreException("Failed before the commit.") : await write();
        return fault == Fault.AfterCommit ? throw new StoreException("Failed after the commit.") : result;
    }
}
