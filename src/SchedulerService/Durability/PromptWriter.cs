using SchedulerService.Journal;

namespace SchedulerService.Durability;

/// <summary>Stores every change before it is answered, and replaces a long journal by a snapshot in the background.</summary>
internal sealed class PromptWriter(TransactionRunner transactions, CellJournal journal, NodeStorage node)
    : CellWriter(transactions, journal, node)
{
    public override async Task VerifyAsync()
    {
        if (Node.Store.IsShared)
        {
            OvertakenException.ThrowUnless(await Node.Store.FindAsync(Transactions.Name) == Journal.Head);
        }
    }

    protected override void FollowAppend()
    {
        if (Journal.IsDueForSnapshot(Node.Store.IsShared) && Transactions.Snapshot.IsCompleted)
        {
            Transactions.Snapshot = Snapshotter.Start(Journal, Transactions, Node);
        }
    }
}
