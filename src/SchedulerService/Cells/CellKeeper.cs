using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using SchedulerService.Cells.Scans;
using SchedulerService.Core.Cells;
using SchedulerService.Journal;
using SchedulerService.Storage;

namespace SchedulerService.Cells;

/// <summary>
/// Keeps a cell in memory equal to the cell in the store. Requests take turns, and a turn lasts until its change is
/// committed. If the commit fails, the cell is dropped and read again, so nobody ever sees what the store does not hold.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to release.")]
internal sealed class CellKeeper(string name, CellServices services, Action onRetired)
{
    private readonly SemaphoreSlim _turn = new(1, 1);
    private JournaledCell? _loaded;
    private Task _snapshot = Task.CompletedTask;
    private int _requests;
    private bool _hasLeft;

    /// <summary>Set for good when the cell turns out not to exist, or leaves this node.</summary>
    public bool IsRetired { get; private set; }

    public StatusTally Statuses { get; } = new(name, services.Log);

    /// <summary>The cell, for a glance without taking a turn. Null unless it is in memory.</summary>
    public JournaledCell? Glance => _loaded;

    /// <summary>
    /// Takes a turn with the cell, or with null if it does not exist. A turn that another writer overtook is taken again.
    /// </summary>
    /// <param name="work">What to do. It makes at most one commit.</param>
    /// <param name="verify">Whether to make sure first that no other node has written. A commit finds that out by itself.</param>
    public async Task<T> UseAsync<T>(Func<JournaledCell?, ValueTask<T>> work, bool verify = true)
    {
        if (Interlocked.Increment(ref _requests) > services.Limits.WaitingRequestsPerCell)
        {
            Interlocked.Decrement(ref _requests);
            throw Refusal.Busy($"{services.Limits.WaitingRequestsPerCell} requests are waiting for the cell '{name}' already.");
        }

        await _turn.WaitAsync();
        try
        {
            for (var attempt = 1; ; attempt++)
            {
                try
                {
                    if (_loaded is null && !IsRetired)
                    {
                        await LoadAsync();
                    }
                    else if (_loaded is not null && verify)
                    {
                        await VerifyAsync(_loaded);
                    }

                    return await work(_loaded);
                }
                catch (OvertakenException) when (attempt < 3)
                {
                    Drop();
                }
            }
        }
        catch (Exception exception) when (exception is not RefusalException)
        {
            Drop();
            if (exception is not (StoreException or OvertakenException))
            {
                throw;
            }

            services.Metrics.CountStoreFailure();
            services.Log.StoreFailed(name, exception.Message);
            throw Refusal.StoreFailed();
        }
        catch (RefusalException) when (_loaded is null)
        {
            Retire();
            throw;
        }
        finally
        {
            Interlocked.Decrement(ref _requests);
            _turn.Release();
        }
    }

    public Task<T> ReadAsync<T>(Func<JournaledCell, T> read, bool verify = true) =>
        UseAsync(loaded => ValueTask.FromResult(read(Existing(loaded))), verify);

    public async Task<T> ScanAsync<T>(Func<ICellScan<T>> start, bool verify = true)
    {
        var progress = new ScanProgress<T>(start);
        for (; !await ReadAsync(loaded => progress.Advance(loaded.Cell), verify); verify = false)
        {
            await Task.Yield();
        }

        return progress.Result;
    }

    public JournaledCell Existing(JournaledCell? loaded) => loaded ?? throw (_hasLeft
        ? Refusal.Unavailable($"The cell '{name}' has left this node. Send the same request again.")
        : Refusal.NotFound($"There is no cell '{name}'. PUT /cells/{name} creates it."));

    /// <summary>Takes a turn for background work, with whatever is in memory.</summary>
    public async Task<T> BetweenRequestsAsync<T>(Func<JournaledCell?, T> work)
    {
        await _turn.WaitAsync();
        try
        {
            return work(_loaded);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Within a turn: makes sure that no other node has written.</summary>
    public async Task VerifyAsync(JournaledCell loaded) =>
        Require(!services.Store.IsShared || await services.Store.FindAsync(name) == loaded.Head);

    /// <summary>Within a turn: applies a change and stores it.</summary>
    public async ValueTask CommitAsync(JournaledCell loaded, Change change)
    {
        var started = Stopwatch.GetTimestamp();
        var entry = change is Change.Reported ? loaded.Apply(change) : await ApplyAsideAsync(loaded, change);
        var decided = Stopwatch.GetTimestamp();
        Require(await services.Store.AppendAsync(loaded.Head, entry, sync: change is not Change.Reported || services.Storage.SyncSlots));
        loaded.Head = loaded.Head.Next;
        if (change is Change.Reported)
        {
            services.Metrics.ObserveSlot(Stopwatch.GetElapsedTime(started, decided), Stopwatch.GetElapsedTime(decided));
        }

        Statuses.Record(loaded.Cell.StatusChanges);
        if (loaded.IsDueForSnapshot && _snapshot.IsCompleted)
        {
            _snapshot = Snapshotter.Start(name, loaded, this, services);
        }
    }

    /// <summary>Within a turn: creates the cell.</summary>
    public async Task<JournaledCell> CreateAsync(CellSettings settings)
    {
        var created = _loaded = new JournaledCell(new Cell(settings, services.Tables));
        created.Head = await services.Store.CreateAsync(name, created.Apply(new Change.Configured(settings)))
            ?? throw new OvertakenException();
        return created;
    }

    /// <summary>Within a turn: deletes the cell.</summary>
    public async Task DeleteAsync(JournaledCell loaded)
    {
        Require(await services.Store.DeleteAsync(loaded.Head));
        Retire();
    }

    /// <summary>Reads the cell at start-up, where a failure is for the operator to read.</summary>
    public async Task LoadAsync() =>
        _loaded = await await OwnThread.RunAsync(() => JournaledCell.LoadAsync(services.Store, name, services.Tables));

    /// <summary>Lets the turn under way end, and frees the cell's memory. It stays in the store.</summary>
    public async Task LeaveAsync()
    {
        await _turn.WaitAsync();
        _hasLeft = true;
        Retire();
        _turn.Release();
        await _snapshot;
    }

    /// <summary>Any change but a report may touch every device.</summary>
    private static Task<byte[]> ApplyAsideAsync(JournaledCell loaded, Change change) => OwnThread.RunAsync(() => loaded.Apply(change));

    private static void Require(bool written)
    {
        if (!written)
        {
            throw new OvertakenException();
        }
    }

    private void Drop()
    {
        _loaded?.Dispose();
        _loaded = null;
    }

    private void Retire()
    {
        Drop();
        IsRetired = true;
        onRetired();
    }

    private sealed class OvertakenException() : Exception("Another node keeps writing to the cell.");
}
