using System.Diagnostics;
using SchedulerService.Journal;
using SchedulerService.Limits;
using SchedulerService.Storage;

namespace SchedulerService.Durability;

/// <summary>
/// Makes the changes to one cell in memory, each within a turn, and commits them. Each subclass is one way of storing a cell, and
/// <see cref="NodeStorage.Admit"/> chooses among them.
/// </summary>
internal abstract class CellWriter(TransactionRunner transactions, CellJournal journal, NodeStorage node)
{
    // These timestamps tell when the latest change began, and when it had been made in memory.
    private long _startedAt;
    private long _decidedAt;

    public TransactionRunner Transactions => transactions;

    public CellJournal Journal => journal;

    /// <summary>Whether a change has begun in memory and is not committed yet.</summary>
    public bool IsChanging { get; private set; }

    /// <summary>Whether a crash can lose slots that were answered.</summary>
    public virtual bool MayLoseSlots => false;

    protected NodeStorage Node => node;

    /// <summary>Makes sure that no other node has written. A cell that can be ahead of the store learns that at its next write.</summary>
    public virtual Task VerifyAsync() => Task.CompletedTask;

    /// <summary>Applies a report, or another small change to the open slot, and commits it.</summary>
    public virtual ValueTask CommitInSlotAsync(Change change)
    {
        // What a budget has spent must survive a power loss too.
        var sync = node.Saving.SyncsSlots || journal.Cell.State.Budgets.AreScheduled;
        return AppendAsync(change, () => node.Store.AppendWhenReadyAsync(journal.Head, () => Record(change), sync));
    }

    /// <summary>
    /// Works out a change, applies it and stores it. If it may touch many <paramref name="devices"/>, the work runs on a thread of its
    /// own.
    /// </summary>
    public async ValueTask CommitAsync(int devices, Func<Change> decide)
    {
        var (change, entry) = await OwnThread.RunIfLongAsync(devices, () =>
        {
            var decided = decide();
            return (decided, Record(decided));
        });
        await AppendAsync(change, () => node.Store.AppendAsync(journal.Head, entry, sync: true));
    }

    /// <summary>Starts the journal of a new cell.</summary>
    /// <exception cref="TooManyCellsException">The store holds as many as it may.</exception>
    public async Task CreateAsync()
    {
        await StartJournalAsync(Record(new Change.Created(journal.Cell.Settings, node.Now)));
        IsChanging = false;
    }

    public virtual async Task DeleteAsync()
    {
        IsChanging = true;
        OvertakenException.ThrowUnless(await node.Store.DeleteAsync(journal.Head));
        IsChanging = false;
    }

    protected virtual async Task StartJournalAsync(byte[] entry) =>
        journal.Head = await node.Store.CreateAsync(transactions.Name, entry, node.Limits.Cells) ?? throw new OvertakenException();

    /// <summary>Commits a change by <paramref name="append"/>, which stores its entry.</summary>
    protected virtual async ValueTask AppendAsync(Change change, Func<Task<bool>> append)
    {
        OvertakenException.ThrowUnless(await append());
        journal.Head = journal.Head.Next;
        EndChange(change);
        FollowAppend();
    }

    /// <summary>Runs after an entry was stored, within the same turn.</summary>
    protected virtual void FollowAppend()
    {
    }

    /// <summary>Commits a change in memory only.</summary>
    protected void Keep(Change change)
    {
        // The change is made already if its entry was asked for.
        if (!IsChanging)
        {
            BeginChange();
            journal.Make(change);
            _decidedAt = Stopwatch.GetTimestamp();
        }

        EndChange(change);
    }

    private byte[] Record(Change change)
    {
        BeginChange();
        var entry = journal.Record(change);
        _decidedAt = Stopwatch.GetTimestamp();
        return entry;
    }

    private void BeginChange()
    {
        IsChanging = true;
        _startedAt = Stopwatch.GetTimestamp();
    }

    private void EndChange(Change change)
    {
        IsChanging = false;
        transactions.Statuses.Record(journal.Cell.StatusChanges);
        if (change is Change.Reported)
        {
            node.Meters.ObserveSlot(Stopwatch.GetElapsedTime(_startedAt, _decidedAt), Stopwatch.GetElapsedTime(_decidedAt));
        }
    }
}
