using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Polling;

/// <summary>Runs a plant's buses side by side, and sends their readings on.</summary>
internal sealed class PlantRunner(Plant plant, Scheduler scheduler, TextWriter output, ILoggerFactory logs)
{
    private readonly ILogger _log = logs.CreateLogger("SchedulerService.Gateway");
    private readonly ReadingSender _sender = new(plant, output, logs.CreateLogger("SchedulerService.Gateway"));

    /// <summary>Returns once stopped, and the last readings are out.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var setups = plant.Buses.Select(bus => new CellSetup(bus, scheduler, _log)).ToList();
        await StartCellsAsync(setups, stopping);

        using var busesEnded = new CancellationTokenSource();
        var sending = _sender.RunAsync(busesEnded.Token);

        // A part that ends unasked has met a fault that nothing here mends. The whole ends too, for its supervisor to start again.
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var buses = plant.Buses.Zip(setups, (bus, setup) => RunAsync(bus, setup, ending.Token)).ToList();
        await Task.WhenAny([sending, .. buses]);
        await ending.CancelAsync();
        await Task.WhenAll(buses).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await busesEnded.CancelAsync();

        // A reader of the output that has stopped reading must not keep the process alive.
        await Task.WhenAny(sending, Task.Delay(TimeSpan.FromSeconds(5), CancellationToken.None));
        await Task.WhenAll(buses.Append(sending).Where(part => part.IsCompleted));
    }

    /// <summary>Once the service is found away, the other buses do not each wait for it before they poll.</summary>
    private static Task StartCellsAsync(List<CellSetup> setups, CancellationToken stopping)
    {
        var isAway = false;
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = Scheduler.SetupsAtOnce, CancellationToken = stopping };
        return Parallel.ForEachAsync(setups, atOnce, async (setup, cancellation) =>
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

    private async Task RunAsync(Bus bus, CellSetup setup, CancellationToken stopping)
    {
        using var poller = new BusPoller(plant, bus, _sender.Outbox, _log);
        var keeping = setup.KeepAsync(stopping);
        await new BusLoop(bus, poller, setup, scheduler, _log).RunAsync(stopping);
        await keeping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
