namespace SchedulerService.Client;

/// <summary>The slots that the service has not acknowledged yet, oldest first. They get their numbers as they are sent.</summary>
internal sealed class Backlog(int capacity)
{
    private readonly LinkedList<(long SkippedBefore, PollOutcome[] Outcomes)> _slots = [];

    public (long SkippedBefore, PollOutcome[] Outcomes)? Oldest => _slots.First?.Value;

    public void Add(PollOutcome[] outcomes)
    {
        _slots.AddLast((0, outcomes));
        if (_slots.Count > capacity)
        {
            // The oldest may be on its way, and must be retried as it is.
            var dropped = _slots.First!.Next!;
            dropped.Next!.ValueRef.SkippedBefore += dropped.Value.SkippedBefore + 1;
            _slots.Remove(dropped);
        }
    }

    public void RemoveOldest() => _slots.RemoveFirst();
}
