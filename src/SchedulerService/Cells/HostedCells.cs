using System.Collections.Concurrent;
using System.Diagnostics;

namespace SchedulerService.Cells;

/// <summary>The cells of this process: all of them on a single node, and those it owns in a cluster.</summary>
internal sealed class HostedCells(CellServices services) : ICellDirectory
{
    private readonly ConcurrentDictionary<string, CellHost> _hosts = [];

    public IEnumerable<CellHost> All => _hosts.Select(pair => pair.Value);

    public long DeviceCount => All.Sum(host => (long)(host.Keeper.Glance?.Cell.DeviceCount ?? 0));

    public ICell this[string name] => Host(name);

    /// <summary>Reads every stored cell, so that damage is found before anything is served or written.</summary>
    public async Task RestoreAsync()
    {
        var (clock, names) = (Stopwatch.StartNew(), await services.Store.ListAsync());
        await Parallel.ForEachAsync(names, async (name, _) => await Host(name).Keeper.LoadAsync());
        services.Log.Restored(names.Count, clock.ElapsedMilliseconds);
    }

    public Task ReleaseAsync(string name) => _hosts.TryGetValue(name, out var host) ? host.Keeper.LeaveAsync() : Task.CompletedTask;

    public Task ReleaseAllAsync() => Task.WhenAll(_hosts.Keys.Select(ReleaseAsync));

    public void Forget(CellHost host) => _hosts.TryRemove(new(host.Name, host));

    private CellHost Host(string name) =>
        _hosts.GetOrAdd(name, static (name, node) => new CellHost(name, node.This, node.services), (This: this, services));
}
