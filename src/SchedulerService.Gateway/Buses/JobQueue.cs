namespace SchedulerService.Gateway.Buses;

/// <summary>Whose request it is, which decides its turn.</summary>
internal enum Lane
{
    /// <summary>A command, or the read that follows it. Their rate is limited, so they can always go first.</summary>
    Command,

    /// <summary>A write by a client that shares the bus. It goes first, but not twice in a row while others wait.</summary>
    ClientWrite,

    /// <summary>A read by such a client. These and the polls take turns, however many clients there are.</summary>
    ClientRead,

    Poll,
}

/// <summary>The jobs that wait for a bus's wire.</summary>
internal sealed class JobQueue<TJob>
    where TJob : class
{
    private readonly Queue<TJob>[] _lanes = [[], [], [], []];
    private bool _wasClientWrite;
    private bool _wasPoll;
    private bool _isClosed;

    /// <summary>Adds a job to the end of its lane. False if the queue is closed.</summary>
    public bool TryAdd(Lane lane, TJob job)
    {
        lock (_lanes)
        {
            if (!_isClosed)
            {
                _lanes[(int)lane].Enqueue(job);
                Monitor.Pulse(_lanes);
            }

            return !_isClosed;
        }
    }

    /// <summary>Blocks until there is a job. Null once the queue is closed and empty.</summary>
    public TJob? Take()
    {
        lock (_lanes)
        {
            while (true)
            {
                if (NextLane() is { } lane)
                {
                    _wasClientWrite = lane == Lane.ClientWrite;
                    _wasPoll = lane is Lane.Poll or Lane.ClientRead ? lane == Lane.Poll : _wasPoll;
                    return _lanes[(int)lane].Dequeue();
                }

                if (_isClosed)
                {
                    return null;
                }

                Monitor.Wait(_lanes);
            }
        }
    }

    public void Close()
    {
        lock (_lanes)
        {
            _isClosed = true;
            Monitor.Pulse(_lanes);
        }
    }

    private Lane? NextLane()
    {
        var (first, second) = _wasPoll ? (Lane.ClientRead, Lane.Poll) : (Lane.Poll, Lane.ClientRead);
        ReadOnlySpan<Lane> order = _wasClientWrite
            ? [Lane.Command, first, second, Lane.ClientWrite]
            : [Lane.Command, Lane.ClientWrite, first, second];
        foreach (var lane in order)
        {
            if (_lanes[(int)lane].Count > 0)
            {
                return lane;
            }
        }

        return null;
    }
}
