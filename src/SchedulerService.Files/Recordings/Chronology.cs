namespace SchedulerService.Files.Recordings;

/// <summary>Puts the rows of one device in the order in which they happened.</summary>
internal static class Chronology
{
    private const double Hour = 3600;

    /// <summary>Returns the rows in the order of the file, or reversed if the file has the newest rows first.</summary>
    public static List<Entry> OldestFirst(List<Entry> entries, Func<Entry, double> key)
    {
        var balance = entries.Zip(entries.Skip(1), (before, after) => Math.Sign(key(after).CompareTo(key(before)))).Sum();
        return balance >= 0 ? entries : [.. Enumerable.Reverse(entries)];
    }

    /// <summary>Sorts the rows by time. A row from a clock that was not set stays behind the row that it follows in the file.</summary>
    public static List<Entry> ByTime(List<Entry> entries, TimeColumn times)
    {
        var inFile = OldestFirst(entries, entry => entry.Time);
        var anchor = 0.0;
        var anchors = inFile.ConvertAll(entry => anchor = times.IsUnset(entry.Time) ? anchor : entry.Time);
        return Sorted(inFile, anchors, entry => times.IsUnset(entry.Time) ? long.MaxValue : entry.Number);
    }

    /// <summary>
    /// Sorts the rows by time, for a file whose own order means nothing. A row from a clock that was not set goes beside the row with
    /// the nearest number.
    /// </summary>
    public static List<Entry> ByTimeAndNumber(List<Entry> entries, TimeColumn times)
    {
        var dated = entries.Where(entry => !times.IsUnset(entry.Time)).OrderBy(entry => entry.Number).ToList();
        var numbers = dated.ConvertAll(entry => entry.Number);
        var anchors = entries.ConvertAll(entry => times.IsUnset(entry.Time) && dated.Count > 0 ? Nearest(entry.Number).Time : entry.Time);
        return Sorted(entries, anchors, entry => entry.Number);

        Entry Nearest(long number)
        {
            var place = numbers.BinarySearch(number);
            var above = Math.Min(place < 0 ? ~place : place, dated.Count - 1);
            return above > 0 && number - numbers[above - 1] <= numbers[above] - number ? dated[above - 1] : dated[above];
        }
    }

    /// <summary>Undoes the end of summer time, when a local clock goes through one hour twice.</summary>
    public static List<Entry> WithoutRepeatedHour(List<Entry> entries)
    {
        var shift = 0.0;
        var last = double.NaN;
        return OldestFirst(entries, entry => entry.Time).ConvertAll(entry =>
        {
            shift += last - entry.Time is > 0 and <= Hour && CanEndSummer(entry.Time) ? Hour : 0;
            last = entry.Time;
            return entry with { Time = entry.Time + shift };
        });
    }

    private static bool CanEndSummer(double time) =>
        time is > 0 and < 1e11
        && DateTime.UnixEpoch.AddSeconds(time) is { DayOfWeek: DayOfWeek.Sunday, Month: 4 or 10 or 11, Hour: 1 or 2 or 3 };

    private static List<Entry> Sorted(List<Entry> entries, List<double> times, Func<Entry, long> then) =>
        [.. Enumerable.Range(0, entries.Count).OrderBy(place => (times[place], then(entries[place]))).Select(place => entries[place])];
}
