using SchedulerService.Journal;

namespace SchedulerService.Cells.Saving;

/// <summary>
/// Counts how far a cell in memory is ahead of the store. The count starts afresh when the cell is read from the store again.
/// </summary>
internal sealed class Unsaved
{
    private long _lastNews;
    private long _saved;

    /// <summary>The changes that were made in memory only, saved or not.</summary>
    public long Changes { get; private set; }

    public bool HasChanges => Changes > _saved;

    /// <summary>
    /// Whether an unsaved change says more than that time has passed. Time alone is not worth a save, because the clock tells it after a
    /// crash too.
    /// </summary>
    public bool HasNews => _lastNews > _saved;

    /// <summary>Whether the store has failed a gateway's cell. It then writes no entry until the whole cell is saved.</summary>
    public bool IsDetached { get; set; }

    public void Add(CellJournal journal, Change change)
    {
        Changes++;
        var isIdle = change is Change.Reported { Outcomes: [] } && journal.Cell.Settings.SlotMs is not null;
        if (!isIdle)
        {
            _lastNews = Changes;
        }
    }

    /// <summary>Notes that the store has the cell as it was after so many <see cref="Changes"/>.</summary>
    public void MarkSaved(long changes)
    {
        _saved = changes;
        IsDetached = false;
    }
}
