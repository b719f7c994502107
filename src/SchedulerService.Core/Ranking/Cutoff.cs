namespace SchedulerService.Core.Ranking;

/// <summary>
/// The score that admits a device to the shortlist, kept a margin of devices below the K-th best. Its value decides
/// only how fast a ranking is, never what it gives. Raising it is free; lowering it means starting over.
/// </summary>
internal sealed class Cutoff
{
    private const int SampleSize = 32;

    private readonly TopScores _sample = new();
    private uint _random = 1;
    private int _untilSample;
    private int _stride;
    private long _target;
    private int _caution;
    private long _steadySince;

    public double Score { get; private set; } = double.NegativeInfinity;

    /// <summary>The number of devices at or above the cut-off in this pass.</summary>
    public int Reached { get; private set; }

    public void Clear() => Score = double.NegativeInfinity;

    public void BeginPass(int devices, int count)
    {
        // Polls and failures are random, so over a cycle the number of devices above a fixed score wanders by about √M.
        _target = count + ((long)(count + (2 * Math.Sqrt(devices))) << _caution);
        _stride = (int)Math.Max(1, _target / SampleSize);
        _sample.Clear((int)(_target / _stride));
        (Reached, _untilSample) = (0, 1);
    }

    /// <summary>Counts a score that reached the cut-off. A random sample of these shows where the margin ends.</summary>
    public void Count(double score)
    {
        Reached++;
        if (--_untilSample == 0)
        {
            _sample.Offer(score, Reached);
            _random = (_random * 1664525) + 1013904223;
            _untilSample = 1 + (int)(((ulong)_random * (ulong)((2 * _stride) - 1)) >> 32);
        }
    }

    /// <summary>Raises the cut-off if the margin has grown too wide, and narrows the margin after some cycles without a fall.</summary>
    public void EndPass(double worstChosen, long slot, long cycle)
    {
        if (Reached > 1.5 * _target)
        {
            Score = Math.Max(Score, Math.Min(_sample.Worst, worstChosen));
        }

        if (_caution > 0 && slot - _steadySince > cycle)
        {
            (_caution, _steadySince) = (_caution - 1, slot);
        }
    }

    /// <summary>Notes that fewer than K devices reached the cut-off, and doubles the margin.</summary>
    public void ProvedTooHigh(long slot) => (_caution, _steadySince) = (Math.Min(_caution + 1, 10), slot);
}
