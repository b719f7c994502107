namespace SchedulerService.Files.Recordings;

/// <summary>Makes sense of one device's frame counters: duplicates, late arrivals, wrap-around at 8, 16 or 32 bits, and resets.</summary>
internal sealed class FrameCounters
{
    /// <summary>
    /// The largest gap between counters that LoRaWAN 1.0 allows. A longer jump counts as a new session, not as lost frames.
    /// </summary>
    private const int MaxGap = 16_384;

    /// <summary>The largest number of frames by which a frame can arrive late.</summary>
    private const int MaxDelay = 16;

    private readonly long _modulus;

    /// <summary>
    /// A counter that falls has wrapped around if that means a step forward of at most this much. A fall that is neither a wrap nor a
    /// late frame is a reset.
    /// </summary>
    private readonly long _maxGapOverWrap;

    public FrameCounters(long highest, bool isLoRaWan)
    {
        _modulus = highest switch
        {
            <= byte.MaxValue when !isLoRaWan => 1L << 8,
            <= ushort.MaxValue => 1L << 16,
            _ => 1L << 32,
        };
        _maxGapOverWrap = Math.Min(1024, _modulus / 8);
    }

    /// <summary>
    /// Orders the counters of a log without times. The file's order is used if the counters mostly rise or mostly fall in it. Otherwise
    /// they are sorted.
    /// </summary>
    public List<long> GuessOrder(List<long> counters)
    {
        var steps = counters.Zip(counters.Skip(1), (before, after) => Math.Sign(after - before)).ToList();
        var rises = steps.Count(step => step > 0);
        var falls = steps.Count(step => step < 0);
        if (Math.Max(rises, falls) >= 0.75 * (rises + falls))
        {
            return rises >= falls ? counters : [.. Enumerable.Reverse(counters)];
        }

        // Counters on both sides of a wrap lie at the two ends, with the widest gap between them.
        var sorted = counters.Order().ToList();
        var (place, gap) = sorted.Zip(sorted.Skip(1), (low, high) => high - low).Index().MaxBy(step => step.Item);
        var overWrap = sorted[0] + _modulus - sorted[^1];
        var hasWrapped = overWrap <= _maxGapOverWrap && gap > Math.Max(overWrap, _maxGapOverWrap);
        return hasWrapped ? [.. sorted.Skip(place + 1), .. sorted.Take(place + 1)] : sorted;
    }

    /// <summary>Splits counters, in the order of their arrival, at each reset. A run is unwrapped, sorted and without repeats.</summary>
    public List<long[]> Runs(List<long> counters)
    {
        List<List<long>> runs = [];
        var highest = 0L;
        var unwrapped = 0L;
        var lowest = 0L;
        foreach (var (place, counter) in counters.Index())
        {
            var step = Step(highest, counter);
            var isBeforeRun = unwrapped + step < lowest - MaxDelay;
            if (runs.Count == 0 || step > MaxGap || (step < 0 && (isBeforeRun || StaysLow(counters, place, highest))))
            {
                runs.Add([]);
                highest = counter;
                unwrapped = counter;
                lowest = counter;
                step = 0;
            }

            runs[^1].Add(unwrapped + step);
            lowest = Math.Min(lowest, unwrapped + step);
            if (step > 0)
            {
                highest = counter;
                unwrapped += step;
            }
        }

        return runs.ConvertAll(run => run.Distinct().Order().ToArray());
    }

    private long Step(long from, long to)
    {
        var direct = to - from;
        if (_modulus + direct <= _maxGapOverWrap)
        {
            return direct + _modulus;
        }

        return _modulus - direct <= _maxGapOverWrap ? direct - _modulus : direct;
    }

    /// <summary>
    /// Whether a counter that has fallen was reset. After a late frame or a stretch of repeats, the counter goes on from where it was,
    /// but after a reset it stays low.
    /// </summary>
    private bool StaysLow(List<long> counters, int place, long highest)
    {
        var counter = counters[place];
        var next = counters.Skip(place + 1).Take(MaxDelay).FirstOrDefault(later => later != counter, counter);
        return counter < highest / 2 && Step(highest, next) is < 0 or > MaxGap;
    }
}
