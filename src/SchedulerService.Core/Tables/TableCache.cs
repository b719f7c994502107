using System.Threading.Channels;
using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Tables;

/// <summary>
/// The index tables of all cells. Asking for one never waits: it is queued, and <see cref="BuildWaiting"/> fills it in.
/// A table in use is never dropped. When those fill the cache, further links get the table of a shared link instead.
/// </summary>
/// <param name="capacityBytes">The limit for tables of single links. The shared links and the learned mixture are a fixed extra.</param>
/// <param name="buildAtOnce">Builds each table in the call that asks for it, as a simulation needs to be repeatable.</param>
internal sealed class TableCache(long capacityBytes, bool buildAtOnce = false)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(Link, bool Shared), CachedTable> _tables = [];
    private readonly LinkedList<CachedTable> _idle = [];

    // Small tables first, so that one extreme link does not hold up the rest.
    private readonly Channel<Job> _queue = Channel.CreateUnboundedPrioritized(
        new UnboundedPrioritizedChannelOptions<Job> { Comparer = Comparer<Job>.Create((a, b) => a.Bytes.CompareTo(b.Bytes)) });

    private long _bytesInUse;
    private long _bytesIdle;
    private long _builds;
    private long _evictions;
    private bool _mixtureRequested;
    private volatile MixtureTable? _mixture;

    /// <summary>The number of tables built so far. A cell looks for its tables again only when this has changed.</summary>
    public long Builds => Volatile.Read(ref _builds);

    /// <summary>The table of all learned links; null until it was requested and built.</summary>
    public MixtureTable? Mixture => _mixture;

    /// <summary>The cache of simulations, in which every table is ready as soon as it is asked for.</summary>
    public static TableCache Immediate { get; } = new(1L << 30, buildAtOnce: true);

    /// <summary>Holds a table for the link until <see cref="Release"/>.</summary>
    public CachedTable Acquire(Link link, bool shared)
    {
        lock (_lock)
        {
            var cached = (shared ? null : FindOrAdmit(link)) ?? FindOrAddShared(SharedLinks.Nearest(link));
            if (cached is { Users: 0, IsShared: false })
            {
                TakeBack(cached);
                _bytesInUse += cached.Bytes;
            }

            if (++cached.Users == 1 && cached.Table is null)
            {
                Enqueue(cached.Bytes, cancellation => Build(cached, cancellation));
            }

            return cached;
        }
    }

    public void Release(CachedTable cached)
    {
        lock (_lock)
        {
            if (--cached.Users == 0 && !cached.IsShared)
            {
                _bytesInUse -= cached.Bytes;
                SetAside(cached);
            }
        }
    }

    /// <summary>The link's own table, built by the calling thread if need be, and kept if there is room.</summary>
    public WhittleTable Get(Link link, CancellationToken cancellation = default)
    {
        lock (_lock)
        {
            if (_tables.GetValueOrDefault((link, false))?.Table is { } ready)
            {
                return ready;
            }
        }

        var table = WhittleTableBuilder.Build(link, cancellation);
        lock (_lock)
        {
            FindOrAdmit(link)?.Table = table;
            Interlocked.Increment(ref _builds);
        }

        return table;
    }

    /// <summary>The link's Whittle index as a cell would score it: from its table, or in closed form if it has no memory.</summary>
    public Func<DeviceState, double> IndexOf(Link link, CancellationToken cancellation) =>
        link.IsMemoryless ? state => MemorylessIndex.At(link.Belief(state), state.Age) : Get(link, cancellation).At;

    public void RequestMixture()
    {
        lock (_lock)
        {
            if (!_mixtureRequested)
            {
                _mixtureRequested = true;
                Enqueue(0, cancellation =>
                {
                    _mixture = MixtureTable.Build(cancellation);
                    Interlocked.Increment(ref _builds);
                });
            }
        }
    }

    /// <summary>Builds the mixture before it is requested, for a caller who has all cores and would only wait.</summary>
    public void PrepareMixture(Action<double> onProgress, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (!_mixtureRequested)
            {
                _mixture = MixtureTable.BuildOnAllCores(onProgress, cancellation);
                _mixtureRequested = true;
                Interlocked.Increment(ref _builds);
            }
        }
    }

    /// <summary>Blocks the calling thread until a table is queued.</summary>
    public void WaitForWork(CancellationToken cancellation) =>
        _queue.Reader.WaitToReadAsync(cancellation).AsTask().GetAwaiter().GetResult();

    /// <summary>Builds the tables that are queued now. One for which the memory does not suffice stays queued.</summary>
    public void BuildWaiting(CancellationToken cancellation = default)
    {
        while (_queue.Reader.TryRead(out var job))
        {
            try
            {
                job.Run(cancellation);
            }
            catch (OutOfMemoryException)
            {
                _queue.Writer.TryWrite(job);
                throw;
            }
        }
    }

    public TableCacheStatistics Statistics()
    {
        lock (_lock)
        {
            var ready = _tables.Values.Where(cached => cached.Table is not null).ToList();
            var mixture = _mixture is null ? 0 : 1;
            return new(
                Ready: ready.Count + mixture,
                Pending: _tables.Values.Count(cached => cached is { Table: null, Users: > 0 }) + (_mixtureRequested ? 1 - mixture : 0),
                Bytes: ready.Sum(cached => cached.Bytes) + (mixture * MixtureTable.Bytes),
                Builds,
                _evictions);
        }
    }

    private CachedTable? FindOrAdmit(Link link)
    {
        if (_tables.TryGetValue((link, false), out var cached))
        {
            return cached;
        }

        cached = new CachedTable(link, isShared: false);
        if (_bytesInUse + cached.Bytes > capacityBytes)
        {
            return null;
        }

        while (_bytesInUse + _bytesIdle + cached.Bytes > capacityBytes)
        {
            var oldest = _idle.First!.Value;
            TakeBack(oldest);
            _tables.Remove((oldest.Link, false));
            _evictions++;
        }

        SetAside(cached);
        return _tables[(link, false)] = cached;
    }

    private CachedTable FindOrAddShared(Link link) =>
        _tables.TryGetValue((link, true), out var cached) ? cached : _tables[(link, true)] = new CachedTable(link, isShared: true);

    private void SetAside(CachedTable cached)
    {
        _idle.AddLast(cached.IdleNode);
        _bytesIdle += cached.Bytes;
    }

    private void TakeBack(CachedTable cached)
    {
        _idle.Remove(cached.IdleNode);
        _bytesIdle -= cached.Bytes;
    }

    private void Enqueue(long bytes, Action<CancellationToken> run)
    {
        if (buildAtOnce)
        {
            run(CancellationToken.None);
        }
        else
        {
            _queue.Writer.TryWrite(new(bytes, run));
        }
    }

    private void Build(CachedTable cached, CancellationToken cancellation)
    {
        if (cached is { Table: null, Users: > 0 })
        {
            cached.Table = WhittleTableBuilder.Build(cached.Link, cached.Resolution, cancellation);
            Interlocked.Increment(ref _builds);
        }
    }

    private sealed record Job(long Bytes, Action<CancellationToken> Run);
}

internal readonly record struct TableCacheStatistics(int Ready, int Pending, long Bytes, long Builds, long Evictions);
