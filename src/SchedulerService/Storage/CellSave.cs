namespace SchedulerService.Storage;

/// <summary>A snapshot that holds slots which the journal does not.</summary>
/// <param name="Head">The end of the journal, as the writer knows it.</param>
/// <param name="Entry">An entry that changes nothing. It moves the head on, so that any other writer has to read the cell again.</param>
/// <param name="Sequence">The last entry that the snapshot stands for.</param>
/// <param name="Snapshot">The snapshot's number.</param>
/// <param name="WrittenParts">How many of its parts are in the store already.</param>
/// <param name="LastParts">The parts that follow those.</param>
internal sealed record CellSave(Head Head, byte[] Entry, long Sequence, long Snapshot, int WrittenParts, IReadOnlyList<byte[]> LastParts);
