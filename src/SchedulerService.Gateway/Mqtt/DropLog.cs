using Microsoft.Extensions.Logging;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>Logs the first reading that an outbox drops, then their number each minute, and the total at the end.</summary>
internal sealed partial class DropLog(Outbox outbox, Func<string> destination, ILogger log, TimeProvider time)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    /// <summary>Returns once <paramref name="sending"/> has ended.</summary>
    public async Task WatchAsync(Task sending)
    {
        await Task.WhenAny(outbox.FirstDrop, sending);
        if (outbox.Dropped == 0)
        {
            return;
        }

        LogFirst(log, await outbox.FirstDrop, destination());
        var logged = 0L;
        using var timer = new PeriodicTimer(Interval, time);
        while (await Task.WhenAny(sending, timer.WaitForNextTickAsync().AsTask()) != sending)
        {
            var total = outbox.Dropped;
            if (total > logged)
            {
                LogCount(log, total - logged, total);
                logged = total;
            }
        }

        LogTotal(log, outbox.Dropped);
    }

    [LoggerMessage(LogLevel.Warning, "A reading for {Topic} was dropped, because {Destination} did not take it in time.")]
    private static partial void LogFirst(ILogger log, string topic, string destination);

    [LoggerMessage(LogLevel.Warning, "Readings dropped in the last minute: {Count}. Since the start: {Total}.")]
    private static partial void LogCount(ILogger log, long count, long total);

    [LoggerMessage(LogLevel.Warning, "Readings dropped in this run: {Total}.")]
    private static partial void LogTotal(ILogger log, long total);
}
