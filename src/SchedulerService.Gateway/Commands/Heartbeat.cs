using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Commands;

/// <summary>
/// Bounds the age of what arrives over a connection. A command carries no time, and can lie in a stalled network for minutes.
/// But whatever arrives after the answer to a ping was passed on by the broker after that ping was sent.
/// </summary>
internal sealed class Heartbeat(Clock clock)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <summary>
    /// The library reports a ping's answer at once, but passes the messages that came before it through a queue. They are given this
    /// long to get through.
    /// </summary>
    private static readonly TimeSpan Handling = TimeSpan.FromMilliseconds(250);

    private long _ticks = clock.Now.SinceBoot.Ticks;

    /// <summary>A message that arrives now was passed on by the broker no earlier than this.</summary>
    public Moment Earliest => new(TimeSpan.FromTicks(Volatile.Read(ref _ticks)));

    /// <param name="ping">Tells whether the broker answered.</param>
    /// <param name="ended">Stops it.</param>
    public async Task RunAsync(Func<Task<bool>> ping, CancellationToken ended)
    {
        while (!ended.IsCancellationRequested)
        {
            var sent = clock.Now;
            if (!await ping())
            {
                return;
            }

            await Task.Delay(Handling, CancellationToken.None);
            Volatile.Write(ref _ticks, sent.SinceBoot.Ticks);
            await Task.Delay(Interval - Handling, CancellationToken.None);
        }
    }
}
