using System.Collections.Concurrent;
using System.Diagnostics;
using SchedulerService.Cells.Saving;
using SchedulerService.Core.Tables;
using SchedulerService.Storage;

namespace SchedulerService.Cells;

/// <summary>
/// This process as the home of cells: all of them on a single node, and those it owns in a cluster. They share its store,
/// its tables and its limits.
/// </summary>
internal sealed class LocalNode(
    ICellStore store, TableCache tables, StorageOptions storage, SaveRules saving, LimitOptions limits,
    TimeProvider time, IHostApplicationLifetime lifetime, ILogger<LocalNode> log) : ICellDirectory, ICellSurvey
{
    private readonly ConcurrentDictionary<string, RequestHandler> _cells = [];
    private MemoryBudget? _memory;

    public ICellStore Store => Outage.Replacement ?? store;

    public SaveRules Saving => saving;

    public StoreOutage Outage { get; } = new(log);

    public TableCache Tables => tables;

    public bool SyncsSlots => storage.SyncSlots;

    public LimitOptions Limits => limits;

    public CancellationToken Stopping => lifetime.ApplicationStopping;

    public ILogger Log => log;

    /// <summary>In Unix milliseconds.</summary>
    public long Now => time.GetUtcNow().ToUnixTimeMilliseconds();

    public NodeMeters Meters { get; } = new();

    public IEnumerable<RequestHandler> Cells => _cells.Select(pair => pair.Value);

    public MemoryBudget Memory => LazyInitializer.EnsureInitialized(ref _memory, () => new MemoryBudget(this));

    public FailureRoom FailureRoom { get; } = new();

    public StoreTraffic Traffic { get; } = new();

    public Seldom RoomWarnings { get; } = new();

    public Seldom OvertakenWarnings { get; } = new();

    public ICell this[string name] => HandlerOf(name);

    public ICellLists ListsOf(string name) => HandlerOf(name);

    public Task<IEnumerable<CellSummary>> SummariseAsync() => Task.FromResult(Cells.Select(cell => cell.Summary).OfType<CellSummary>());

    /// <summary>The names of all cells. While a gateway goes on without the store, they are those in memory.</summary>
    public async Task<IReadOnlyList<string>> ListAsync() => Outage.IsOn
        ? [.. Cells.Where(cell => cell.Transactions.Glance is not null).Select(cell => cell.Name).Order(StringComparer.Ordinal)]
        : await store.ListAsync();

    /// <summary>Reads every stored cell, so that damage is found before anything is served or written.</summary>
    public async Task RestoreAsync()
    {
        var clock = Stopwatch.StartNew();
        var names = await store.ListAsync();
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = StoreTraffic.Loads };
        await Parallel.ForEachAsync(names, atOnce, async (name, _) => await HandlerOf(name).Transactions.LoadAsync());
        log.Restored(names.Count, clock.ElapsedMilliseconds);
    }

    public bool HasNoRoomFor(string name) => _cells.TryGetValue(name, out var cell) && cell.Transactions.FoundNoRoom;

    public Task ReleaseAsync(string name) => _cells.TryGetValue(name, out var cell) ? cell.Transactions.LeaveAsync() : Task.CompletedTask;

    /// <summary>Frees all cells, and closes the store.</summary>
    public async Task CloseAsync()
    {
        await Task.WhenAll(_cells.Keys.Select(ReleaseAsync));
        await store.DisposeAsync();
    }

    public void Forget(RequestHandler cell) => _cells.TryRemove(new(cell.Name, cell));

    private RequestHandler HandlerOf(string name) => _cells.GetOrAdd(name, static (name, node) => new RequestHandler(name, node), this);
}
