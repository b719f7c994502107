using SchedulerService.Core.Links;

namespace SchedulerService.Core.Indices;

/// <summary>
/// Failure values where memory is zero or negative. The belief is never higher than just after a failure, so wherever
/// one poll is worth its charge, so is every retry. Polling in each slot until success is then exact, and needs no sweep.
/// </summary>
internal sealed class AlternatingFailureValues(Link link) : FailureValues(link)
{
    private SteadyPolling _retrying;
    private double _gain;

    public override void Sweep(double charge, double gain)
    {
        _retrying = SteadyPolling.Every(1, Belief(1), charge);
        _gain = gain;
    }

    public override (double Value, double Duration) At(long age) => (_retrying.Value(age - _gain), _retrying.Duration);

    public override double Threshold(int slots)
    {
        // A low belief is at its best in the very next slot. A high one only gets worse, so the rival of polling now
        // may be a long wait: about this long, and sought separately among the odd and the even waits.
        if (Deficit(slots) >= 0)
        {
            return _gain + BreakEven(slots, 1);
        }

        var wait = 1 + (long)Math.Sqrt(-2 * Deficit(slots) * _retrying.Offset);
        return _gain + Math.Max(HighestBreakEven(slots, wait), HighestBreakEven(slots, wait + 1));
    }

    private double HighestBreakEven(int slots, long wait)
    {
        var highest = BreakEven(slots, wait);
        var step = BreakEven(slots, wait + 2) > highest ? 2 : -2;
        while ((wait += step) > 0 && BreakEven(slots, wait) is var next && next > highest)
        {
            highest = next;
        }

        return highest;
    }

    private double BreakEven(int slots, long wait) => _retrying.BreakEven(Belief(slots), Deficit(slots) - Deficit(slots + wait), wait);
}
