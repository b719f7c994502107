namespace SchedulerService.Storage;

/// <summary>Stands in for a store that cannot be used, and fails every call with the cause. It touches no file.</summary>
internal sealed class ClosedStore(string cause) : ICellStore
{
    public string Cause => cause;

    public bool IsShared => false;

    public Task<IReadOnlyList<string>> ListAsync() => FailAsync<IReadOnlyList<string>>();

    public Task<Head?> FindAsync(string name) => FailAsync<Head?>();

    public Task<StoredCell?> ReadAsync(string name) => FailAsync<StoredCell?>();

    public Task<Head?> CreateAsync(string name, byte[] entry, int maxCells = int.MaxValue) => FailAsync<Head?>();

    public Task<bool> AppendAsync(Head head, byte[] entry, bool sync) => FailAsync<bool>();

    public Task<bool> AppendWhenReadyAsync(Head head, Func<byte[]> record, bool sync) => FailAsync<bool>();

    public Task<bool> DeleteAsync(Head head) => FailAsync<bool>();

    public Task WriteSnapshotPartAsync(long cell, long snapshot, int number, byte[] part) => FailAsync<bool>();

    public Task<bool> CompleteSnapshotAsync(Head at, long snapshot, int parts) => FailAsync<bool>();

    public Task<bool[]> SaveAsync(IReadOnlyList<CellSave> saves) => FailAsync<bool[]>();

    public Task<bool> ImportAsync(IAsyncEnumerable<StoredCell> cells) => FailAsync<bool>();

    public Task CheckAsync() => FailAsync<bool>();

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private Task<T> FailAsync<T>() => Task.FromException<T>(new StoreException(cause));
}
