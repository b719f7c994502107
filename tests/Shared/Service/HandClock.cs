namespace SchedulerService.Testing;

/// <summary>A clock whose timestamps move only when a test moves them, so that a busy machine makes nothing late.</summary>
internal sealed class HandClock : TimeProvider
{
    private long _ticks;
    private Action? _tick;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => Interlocked.Read(ref _ticks);

    public void Advance(TimeSpan time) => Interlocked.Add(ref _ticks, time.Ticks);

    /// <summary>Fires the timer that was made last, if there is one.</summary>
    public void FireTimer() => Volatile.Read(ref _tick)?.Invoke();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        Volatile.Write(ref _tick, () => callback(state));
        return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }
}
