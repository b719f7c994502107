namespace SchedulerService.Client;

/// <summary>The slots that the service has not acknowledged yet, oldest first. They get their numbers as they are sent.</summary>
internal sealed class Backlog(int capacity)
{
    /// <summary>
    /// The most characters of a reason or a fault that are sent. The service keeps no more, and a longer text could make a report too
    /// large to be taken.
    /// </summary>
    private const int LongestText = 200;

    private readonly LinkedList<Entry> _slots = [];

    public bool IsEmpty => _slots.Count == 0;

    public void Add(PollOutcome[] outcomes, TimeSpan elapsed, string? fault)
    {
        _slots.AddLast(new Entry(outcomes, elapsed, fault, DroppedBefore: 0, DroppedTime: TimeSpan.Zero));
        if (_slots.Count > capacity)
        {
            // The second oldest is dropped, because the oldest may be on its way, and must be retried as it is.
            var dropped = _slots.First!.Next!;
            var next = dropped.Next!;
            next.Value = next.Value with
            {
                DroppedBefore = dropped.Value.DroppedBefore + 1,
                DroppedTime = dropped.Value.DroppedTime + dropped.Value.Elapsed,
            };
            _slots.Remove(dropped);
        }
    }

    /// <summary>
    /// Makes the report for the oldest slot, or returns null if there is none. Its number is <paramref name="open"/>, or a later one if
    /// slots before it were dropped.
    /// </summary>
    public Report? Oldest(long open, double? slotMs)
    {
        if (_slots.First?.Value is not { } oldest)
        {
            return null;
        }

        var skipped = (long?)(oldest.DroppedTime.TotalMilliseconds / slotMs) ?? oldest.DroppedBefore;
        var polls = Array.ConvertAll(
            oldest.Outcomes, poll => new ReportedPoll(poll.Device, poll.Delivered, poll.Duration?.TotalMilliseconds, Cut(poll.Reason)));
        return new(open + skipped, polls, oldest.Elapsed.TotalMilliseconds, Cut(oldest.Fault));
    }

    public void RemoveOldest() => _slots.RemoveFirst();

    private static string? Cut(string? text)
    {
        if (text is not { Length: > LongestText } || !text.EnumerateRunes().Skip(LongestText).Any())
        {
            return text;
        }

        return string.Concat(text.EnumerateRunes().Take(LongestText - 1)) + "…";
    }

    private readonly record struct Entry(PollOutcome[] Outcomes, TimeSpan Elapsed, string? Fault, long DroppedBefore, TimeSpan DroppedTime);
}
