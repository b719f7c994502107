using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Polling;

/// <summary>Runs a plant's buses side by side, sends their readings on, and follows the changes to its file.</summary>
internal sealed partial class PlantRunner
{
    /// <summary>
    /// How long the last readings get to go out. A program that has stopped reading the output must not keep the gateway alive.
    /// </summary>
    private static readonly TimeSpan LongestEnd = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, BusRunner> _runners = [];
    private readonly ReadingSender _sender;
    private readonly Scheduler _scheduler;
    private readonly PlantState _state;
    private readonly ILogger _log;
    private Plant _plant;

    public PlantRunner(Plant plant, PlantState state, Scheduler scheduler, TextWriter output, ILoggerFactory logs)
    {
        _plant = plant;
        _state = state;
        _scheduler = scheduler;
        _log = logs.CreateLogger("SchedulerService.Gateway");
        _sender = new ReadingSender(plant, output, _log) { State = state };
        state.DroppedReadings = () => _sender.Outbox.Dropped;
    }

    /// <summary>Runs the plant. Returns once it has been stopped and the last readings are out.</summary>
    /// <param name="reloads">The plant, each time that its file has been read again.</param>
    /// <param name="stopping">Stops it.</param>
    public async Task RunAsync(ChannelReader<Plant> reloads, CancellationToken stopping)
    {
        using var busesEnded = new CancellationTokenSource();
        var sending = Task.CompletedTask;
        try
        {
            var runners = _plant.Buses.Select(Create).ToList();
            await StartCellsAsync(runners, stopping);
            sending = _sender.RunAsync(busesEnded.Token);
            runners.ForEach(Start);
            await FollowAsync(reloads, sending, stopping);
        }
        finally
        {
            await Task.WhenAll(_runners.Values.ToList().Select(StopAsync));
            await busesEnded.CancelAsync();
            await Task.WhenAny(sending, Task.Delay(LongestEnd, CancellationToken.None));
        }

        if (sending.IsCompleted)
        {
            await sending;
        }
    }

    /// <summary>
    /// Sets up the buses' cells. Once one bus has found the service away, the others start polling without each waiting for it too.
    /// </summary>
    private static Task StartCellsAsync(List<BusRunner> runners, CancellationToken stopping)
    {
        var isAway = false;
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = Scheduler.SetupsAtOnce, CancellationToken = stopping };
        return Parallel.ForEachAsync(runners.Select(runner => runner.Setup), atOnce, async (setup, cancellation) =>
        {
            if (Volatile.Read(ref isAway))
            {
                setup.Repeat();
            }
            else if (!await setup.StartAsync(cancellation))
            {
                Volatile.Write(ref isAway, true);
            }
        });
    }

    /// <summary>
    /// Applies each reload until the gateway is stopped. If a bus or the sender ends by itself, it has met a fault that it cannot
    /// recover from. The whole gateway then ends too, so that a service manager can start it again.
    /// </summary>
    private async Task FollowAsync(ChannelReader<Plant> reloads, Task sending, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var reloading = reloads.ReadAsync(stopping).AsTask();
            var ended = await Task.WhenAny([reloading, sending, .. _runners.Values.Select(runner => runner.Running)]);
            if (ended != reloading)
            {
                await ended;
                return;
            }

            if (!reloading.IsCanceled)
            {
                await ReloadAsync(await reloading, stopping);
            }
        }
    }

    /// <summary>
    /// Replaces the buses that have changed. They all stop before any new one starts, because a port may pass from one bus to another.
    /// </summary>
    private async Task ReloadAsync(Plant next, CancellationToken stopping)
    {
        var comparer = new BusComparer();
        var before = _plant;
        var kept = next.Buses
            .Where(bus => next.Topic == before.Topic && _runners.TryGetValue(bus.Name, out var old) && comparer.AreSame(old.State.Bus, bus))
            .Select(bus => bus.Name).ToHashSet();
        var fresh = await ReplaceAsync(next, kept);
        var isTaken = fresh is not null;
        fresh ??= await ReplaceAsync(before, kept) ?? throw new IOException("The buses from before the reload cannot be started again.");
        _sender.Follow(_plant);
        try
        {
            await StartCellsAsync(fresh, stopping);
        }
        catch (HttpRequestException)
        {
            // Each cell's setup tries again and logs the refusal, while its devices are polled in turn.
            fresh.ForEach(runner => runner.Setup.Repeat());
        }

        fresh.ForEach(Start);
        if (isTaken)
        {
            LogReloaded(_log, kept.Count, fresh.Count, before.Buses.ExceptBy(next.Buses.Select(bus => bus.Name), bus => bus.Name).Count());
        }
    }

    /// <summary>Stops all buses but those that are kept, and makes the plant's others. Null if one of them cannot be made.</summary>
    private async Task<List<BusRunner>?> ReplaceAsync(Plant plant, HashSet<string> kept)
    {
        await Task.WhenAll(_runners.Values.Where(runner => !kept.Contains(runner.State.Bus.Name)).ToList().Select(StopAsync));
        _plant = plant;
        try
        {
            return [.. plant.Buses.Where(bus => !kept.Contains(bus.Name)).Select(Create)];
        }
        catch (IOException exception)
        {
            LogNotReloaded(_log, exception.Message);
            return null;
        }
    }

    private BusRunner Create(Bus bus) => _runners[bus.Name] = new BusRunner(bus, _plant.Topic, _scheduler, _sender.Outbox, _log);

    private void Start(BusRunner runner)
    {
        _state.Add(runner.State);
        runner.Start();
    }

    private Task StopAsync(BusRunner runner)
    {
        _runners.Remove(runner.State.Bus.Name);
        _state.Remove(runner.State);
        return runner.DisposeAsync().AsTask();
    }

    [LoggerMessage(LogLevel.Information, "The file was reloaded. Buses unchanged: {Kept}; new or changed: {Started}; removed: {Removed}.")]
    private static partial void LogReloaded(ILogger log, int kept, int started, int removed);

    [LoggerMessage(LogLevel.Error, "The file was not reloaded, and the gateway goes on as before. {Problem}")]
    private static partial void LogNotReloaded(ILogger log, string problem);
}
