using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Reading;

/// <summary>Keeps the requests for slow values on one bus to a quarter of its time, so that they never come as a burst.</summary>
internal sealed class SlowPace(Clock clock)
{
    private const int TimePerRequestTime = 4;

    private Moment _nextTurn;

    public bool HasRoom => clock.Now >= _nextTurn;

    /// <param name="duration">How long a request for slow values has just taken.</param>
    /// <param name="sincePoll">
    /// The time since the device's previous poll. The share of that time which slow values have left unused may be spent now.
    /// </param>
    public void Spend(TimeSpan duration, TimeSpan sincePoll)
    {
        var start = clock.Now - duration;
        var turn = Times.Min(Times.Max(_nextTurn, start - sincePoll), start);
        _nextTurn = turn + (TimePerRequestTime * duration);
    }
}
