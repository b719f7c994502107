namespace SchedulerService.Files.Recordings;

/// <summary>Turns times into slots. A slot is the usual time between two polls of the device that is polled most often.</summary>
internal sealed class TimeScale
{
    /// <summary>
    /// A device needs this many gaps between polls to set the length of a slot. If none has so many, those with the most gaps set it.
    /// </summary>
    private const int EnoughGaps = 5;

    /// <summary>
    /// The most slots that one gap may count for. It is more than any real log has, and small enough for sums to stay exact.
    /// </summary>
    private const double LongestGap = 1e9;

    private readonly TimeColumn _times;
    private readonly Func<Entry, bool> _isAnswered;
    private readonly double _first;
    private readonly double _step;

    /// <summary>Each device's rows must be in the order of their times.</summary>
    public TimeScale(IReadOnlyList<List<Entry>> devices, TimeColumn times, Func<Entry, bool> isAnswered)
    {
        _times = times;
        _isAnswered = isAnswered;
        _first = devices.SelectMany(entries => entries).Select(entry => entry.Time).Where(IsSet).DefaultIfEmpty().Min();

        // The poll after a failure may be a quick retry, so the gaps after answered polls are preferred.
        _step = Pace(devices, isAnswered) ?? Pace(devices, _ => true) ?? 1;
    }

    public string Note => FormattableString.Invariant(
        $"A slot is taken to be {_step:0.###}{(_times.HasDates ? " s" : " in the file's unit of time")}, the usual time between polls.");

    /// <summary>
    /// Gives each row its slot. Each poll is placed relative to the one before it, so that neither jitter nor drift puts two polls into
    /// one slot.
    /// </summary>
    public IEnumerable<Placed> Place(List<Entry> entries)
    {
        var slot = 0L;
        Placed? opener = null;
        Entry? last = null;
        foreach (var entry in entries)
        {
            if (!IsSet(entry.Time))
            {
                slot += entry.Time == last?.Time ? 0 : 1;
            }
            else if (opener is not { } open)
            {
                slot = Math.Max(slot, (long)Math.Min((entry.Time - _first) / _step, LongestGap)) + 1;
                opener = new(entry, slot, FollowsBreak: false);
            }
            else if (!IsSamePoll(open.Entry, last!.Value, entry))
            {
                slot = Math.Max(slot + 1, open.Slot + (long)Math.Min(Math.Round((entry.Time - open.Entry.Time) / _step), LongestGap));
                opener = new(entry, slot, FollowsBreak: false);
            }

            last = entry;
            yield return new(entry, slot, FollowsBreak: false);
        }
    }

    private bool IsSet(double time) => !_times.IsUnset(time);

    private bool IsSamePoll(Entry opener, Entry last, Entry entry) =>
        entry.Time == last.Time || (!_isAnswered(last) && IsSet(last.Time) && entry.Time - opener.Time < _step / 2);

    private double? Pace(IReadOnlyList<List<Entry>> devices, Func<Entry, bool> counts)
    {
        var paces = (
            from entries in devices
            let gaps = entries.Zip(entries.Skip(1))
                .Where(pair => counts(pair.First) && IsSet(pair.First.Time) && pair.Second.Time > pair.First.Time)
                .Select(pair => pair.Second.Time - pair.First.Time).Order().ToList()
            where gaps.Count > 0
            select (gaps.Count, Median: gaps[gaps.Count / 2])).ToList();
        var enough = Math.Min(EnoughGaps, paces.Select(pace => pace.Count).DefaultIfEmpty().Max());
        return paces.Where(pace => pace.Count >= enough).Min(pace => (double?)pace.Median);
    }
}
