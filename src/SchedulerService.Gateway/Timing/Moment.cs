using System.Diagnostics;

namespace SchedulerService.Gateway.Timing;

/// <summary>A point on the monotonic clock, which no change of the date disturbs. The default lies in the past.</summary>
internal readonly record struct Moment(TimeSpan SinceBoot)
{
    public static Moment Now => new(Stopwatch.GetElapsedTime(0));

    public TimeSpan Elapsed => Now.SinceBoot - SinceBoot;

    /// <summary>The time until this moment, which is negative once it has passed.</summary>
    public TimeSpan Remaining => -Elapsed;

    public bool HasPassed => Elapsed >= TimeSpan.Zero;

    /// <summary>The remaining time in whole milliseconds, rounded up so that a timer does not fire early.</summary>
    public TimeSpan RemainingRoundedUp => TimeSpan.FromMilliseconds(Math.Max(0, Math.Ceiling(Remaining.TotalMilliseconds)));

    public static Moment operator +(Moment moment, TimeSpan later) => new(moment.SinceBoot + later);

    public static Moment operator -(Moment moment, TimeSpan earlier) => new(moment.SinceBoot - earlier);

    public static TimeSpan operator -(Moment later, Moment earlier) => later.SinceBoot - earlier.SinceBoot;

    public static bool operator <(Moment first, Moment second) => first.SinceBoot < second.SinceBoot;

    public static bool operator >(Moment first, Moment second) => first.SinceBoot > second.SinceBoot;

    public static bool operator <=(Moment first, Moment second) => first.SinceBoot <= second.SinceBoot;

    public static bool operator >=(Moment first, Moment second) => first.SinceBoot >= second.SinceBoot;

    /// <summary>Waits for this moment. A single timer may fire a little early, so it waits again until the moment has passed.</summary>
    public async Task WaitAsync(CancellationToken cancellation)
    {
        while (!HasPassed)
        {
            await Task.Delay(RemainingRoundedUp, cancellation);
        }
    }
}
