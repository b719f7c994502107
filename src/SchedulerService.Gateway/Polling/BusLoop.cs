using System.Net;
using Microsoft.Extensions.Logging;
using SchedulerService.Client;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>The slot loop of one bus: ask the scheduler, poll, report. It is the part to copy for a gateway of your own.</summary>
internal sealed partial class BusLoop(Bus bus, BusPoller poller, CellSetup setup, Scheduler scheduler, ILogger log)
{
    /// <summary>
    /// While no device is due, the loop still reports this often. That is how it learns that somebody has asked for a poll now.
    /// </summary>
    private static readonly TimeSpan LongestIdle = TimeSpan.FromMilliseconds(250);

    /// <summary>A bus that rests for this long reports half as often, since the reports are then all that it costs.</summary>
    private static readonly TimeSpan LongRest = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestFlush = TimeSpan.FromSeconds(2);

    private volatile bool _isAway;

    public async Task RunAsync(CancellationToken stopping)
    {
        using var client = new GatewayClient(Options(), scheduler.Handler);
        try
        {
            await LoopAsync(client, stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            using var patience = new CancellationTokenSource(LongestFlush);
            await client.FlushAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task<SlotPlan> StartAsync(GatewayClient client, CancellationToken stopping)
    {
        try
        {
            return await client.StartAsync(stopping);
        }
        catch (HttpRequestException)
        {
            // The service has only just come up, and its cell is still to be made.
            return new SlotPlan(Slot: null, Devices: []);
        }
    }

    /// <summary>
    /// Asks the scheduler to have an absent device polled now. The loop does not await this, so that a slow service holds up no poll.
    /// </summary>
    private static async Task LookForAsync(GatewayClient client, string device, CancellationToken stopping)
    {
        try
        {
            await client.PollNowAsync(device, stopping);
        }
        catch (Exception exception) when (exception is HttpRequestException or OperationCanceledException or ObjectDisposedException)
        {
            // The device is paused, or the service is away, which the next report will show.
        }
    }

    private async Task LoopAsync(GatewayClient client, CancellationToken stopping)
    {
        var reported = Moment.Now;
        var plan = await StartAsync(client, stopping);
        while (true)
        {
            List<PollOutcome> outcomes = [];
            foreach (var device in plan.Devices)
            {
                if (await poller.PollAsync(device, stopping) is { } outcome)
                {
                    outcomes.Add(outcome);
                }
            }

            if (!plan.IsFallback && poller.Lookout.TakeDue() is { } missing)
            {
                _ = LookForAsync(client, missing, stopping);
            }

            await poller.WatchAsync(isIdle: outcomes.Count == 0, stopping);
            client.Fault = poller.Fault;
            await (reported + ShortestTimeOf(plan)).WaitAsync(stopping);
            reported = Moment.Now;
            plan = await client.ReportAsync(outcomes, stopping);
            stopping.ThrowIfCancellationRequested();
            if (_isAway && !plan.IsFallback)
            {
                _isAway = false;
                LogBack(log, bus.Name);
            }
        }
    }

    /// <summary>
    /// The least time from one report to the next. The scheduler counts each report as at least one slot, so quicker reports would make
    /// the cell's clock run fast.
    /// </summary>
    private TimeSpan ShortestTimeOf(SlotPlan plan)
    {
        var longest = plan.IdleSlots > LongRest / bus.Slot ? 2 * LongestIdle : LongestIdle;
        var idleSlots = plan.Devices.Count > 0 ? 0 : Math.Min(plan.IdleSlots ?? long.MaxValue, longest / bus.Slot);
        return Math.Max(1, idleSlots) * bus.Slot;
    }

    private GatewayOptions Options() => new()
    {
        Addresses = scheduler.Addresses,
        Key = scheduler.Key,
        Cell = bus.Name,
        DeadlineWhileAway = TimeSpan.Zero,
        FallbackDevices = [.. bus.Devices.Select(device => device.Id)],
        FallbackMinIntervals = bus.Devices.ToDictionary(device => device.Id, device => device.MinSlots(bus.Slot) ?? 0),
        FallbackSlotLength = bus.Slot,
        OnError = NoteFailure,
    };

    private void NoteFailure(Exception failure)
    {
        if (failure is HttpRequestException { StatusCode: HttpStatusCode.NotFound })
        {
            setup.Repeat();
        }

        if (!_isAway)
        {
            _isAway = true;
            LogAway(log, bus.Name, failure.Message.ReplaceLineEndings(" "));
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Bus}: The scheduler is away, so devices are polled in turn. {Failure}")]
    private static partial void LogAway(ILogger log, string bus, string failure);

    [LoggerMessage(LogLevel.Information, "{Bus}: The scheduler is back.")]
    private static partial void LogBack(ILogger log, string bus);
}
