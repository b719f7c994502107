using SchedulerService.Core.Tables;

namespace SchedulerService.Hosting;

/// <summary>Builds the tables that cells ask for, on a thread of its own, so that requests keep theirs.</summary>
internal sealed class TableBuilder(TableCache tables) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Factory.StartNew(
            () => tables.BuildQueued(stoppingToken), stoppingToken, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
