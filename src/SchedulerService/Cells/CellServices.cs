using SchedulerService.Core.Tables;
using SchedulerService.Hosting;
using SchedulerService.Metrics;
using SchedulerService.Storage;

namespace SchedulerService.Cells;

/// <summary>What all the cells of a node share.</summary>
internal sealed record CellServices(
    ICellStore Store, TableCache Tables, StorageOptions Storage, LimitOptions Limits, SchedulerMetrics Metrics,
    IHostApplicationLifetime Lifetime, ILogger<CellServices> Log);
