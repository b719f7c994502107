using System.Data.Common;

namespace SchedulerService.Storage;

/// <summary>A cell as one read transaction sees it. Its bytes are streamed, as they can run to gigabytes.</summary>
/// <param name="Name">The cell's name.</param>
/// <param name="Head">The end of its journal.</param>
/// <param name="SnapshotSequence">The last entry that the snapshot stands for; 0 without a snapshot.</param>
/// <param name="Parts">The parts of the snapshot, in order.</param>
/// <param name="Entries">The entries after it, in order.</param>
/// <param name="Connection">The connection that holds the transaction, or null if all bytes have been read already.</param>
internal sealed record StoredCell(
    string Name, Head Head, long SnapshotSequence, IAsyncEnumerable<byte[]> Parts, IAsyncEnumerable<byte[]> Entries,
    DbConnection? Connection) : IAsyncDisposable
{
    public ValueTask DisposeAsync() => Connection?.DisposeAsync() ?? default;
}
