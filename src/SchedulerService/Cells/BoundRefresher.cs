using System.Diagnostics;

namespace SchedulerService.Cells;

/// <summary>Keeps the bounds in the metrics and on the dashboard fresh, with at most a twentieth of one core.</summary>
internal sealed class BoundRefresher(HostedCells cells) : BackgroundService
{
    private const int RestPerWork = 19;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // This also reads a cell back that a failed commit dropped, so that it returns to the metrics.
            foreach (var host in cells.All.Where(host => host.Bound.IsWanted || host.Keeper.Glance is null))
            {
                var started = Stopwatch.GetTimestamp();
                try
                {
                    await host.Bound.GetAsync(verify: false);
                }
                catch (RefusalException)
                {
                    // The cell is gone, busy or without its store. It keeps its last bound.
                }
                catch (OperationCanceledException)
                {
                    return;
                }

                await Task.Delay(RestPerWork * Stopwatch.GetElapsedTime(started), stoppingToken);
            }
        }
    }
}
