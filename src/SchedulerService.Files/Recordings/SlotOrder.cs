namespace SchedulerService.Files.Recordings;

/// <summary>Puts rows in the order of their slots, also where the slot counter has started again.</summary>
internal static class SlotOrder
{
    /// <summary>
    /// Returns the rows in order. Wherever a slot number in the result is lower than the one before it, the counter has started again.
    /// </summary>
    /// <param name="entries">The rows of one device, or of a wide trace.</param>
    /// <param name="times">Their times.</param>
    /// <param name="agree">Whether two rows give the same outcomes.</param>
    public static List<Entry> Arrange(List<Entry> entries, TimeColumn times, Func<Entry, Entry, bool> agree)
    {
        if (Falls(entries) == 0)
        {
            return entries;
        }

        var happened = Chronology.OldestFirst(entries, entry => entry.Number);
        if (!entries.Exists(entry => double.IsNaN(entry.Time)))
        {
            happened = new[] { Chronology.ByTime(entries, times), happened }.MinBy(Falls)!;
        }

        var byNumber = happened.OrderBy(entry => entry.Number).ToList();
        var isMostlyInOrder = Falls(happened) <= Math.Max(1, entries.Count / 5);
        var usesNumberTwice = byNumber.Zip(byNumber.Skip(1)).Any(pair => pair.First.Number == pair.Second.Number
            && (!pair.First.Time.Equals(pair.Second.Time) || !agree(pair.First, pair.Second)));
        return isMostlyInOrder && usesNumberTwice ? BetweenRestarts(happened) : byNumber;
    }

    private static int Falls(List<Entry> entries) => entries.Zip(entries.Skip(1)).Count(pair => pair.Second.Number < pair.First.Number);

    /// <summary>
    /// Sorts the rows between one restart and the next. A slot number that falls to half or less marks a restart, and a smaller fall
    /// marks a row that came late.
    /// </summary>
    private static List<Entry> BetweenRestarts(List<Entry> happened)
    {
        var restarts = 0;
        var last = 0L;
        var numbered = happened.ConvertAll(entry =>
        {
            restarts += entry.Number < last && entry.Number <= last / 2 ? 1 : 0;
            last = entry.Number;
            return (Restarts: restarts, Entry: entry);
        });
        return [.. numbered.OrderBy(each => (each.Restarts, each.Entry.Number)).Select(each => each.Entry)];
    }
}
