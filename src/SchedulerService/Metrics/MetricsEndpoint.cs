using SchedulerService.Access;
using SchedulerService.Cells;
using SchedulerService.Cells.Scans;

namespace SchedulerService.Metrics;

internal static class MetricsEndpoint
{
    public static void MapMetrics(this IEndpointRouteBuilder routes) =>
        routes.MapGet("/metrics", ScrapeAsync).Requires(Permission.Read).ExcludeFromDescription();

    /// <summary>Reports the cells in this node's memory and never asks the store, so it also works while the store does not.</summary>
    private static async Task ScrapeAsync(HttpResponse response, HostedCells cells, CellServices services, CancellationToken cancellation)
    {
        List<CellScrape> scrapes = [];
        foreach (var host in cells.All.Where(host => host.Keeper.Glance is not null))
        {
            try
            {
                var measures = await host.Keeper.ScanAsync(
                    () => new MetricsScan(host.Name, services.Limits.DeviceSeriesPerCell), verify: false);
                scrapes.Add(new(measures, host.Bound.Peek(), host.Keeper.Statuses.Counts));
            }
            catch (RefusalException)
            {
                // The cell was deleted, moved or dropped in the meantime.
            }
        }

        response.ContentType = SchedulerMetrics.ContentType;
        await services.Metrics.WriteAsync(response.Body, scrapes, services.Tables.Statistics(), cancellation);
    }
}
