using System.Collections.Concurrent;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>
/// The one owner of a bus's wire. Requests wait for it in one queue, and a thread of its own sends them one at a time. Only
/// this folder knows about waits, late replies and the bad habits of devices, so a caller can trust whatever reply it gets.
/// </summary>
internal sealed class BusMaster : IDisposable
{
    private static readonly TimeSpan LongestClosing = TimeSpan.FromSeconds(2);

    private readonly BlockingCollection<Job> _queue = [];
    private readonly CancellationTokenSource _closing = new();
    private readonly Connection _connection;
    private readonly Questioner _questioner;
    private readonly Thread _thread;

    /// <summary>A thread, because a timer of the thread pool can be late by more than the silence between two frames.</summary>
    public BusMaster(Bus bus, Clock clock)
    {
        _connection = new Connection(bus, clock);
        _questioner = new Questioner(bus, _connection, clock, _closing.Token);
        _thread = new Thread(Serve) { IsBackground = true, Name = "Modbus bus" };
        _thread.Start();
    }

    /// <summary>Whether the wire is lost, as of the latest request.</summary>
    public WireState State => _connection.State;

    /// <summary>Fails at once while the wire is lost.</summary>
    public Task<Reply> ReadAsync(Device device, ReadRequest request, CancellationToken cancellation) =>
        EnqueueAsync(() => _questioner.Ask(device, request), cancellation);

    /// <summary>
    /// How long a request to a unit that is still absent would take. Null if the wait is not the gateway's to shorten, because
    /// the file gives a time-out or a converter holds the line.
    /// </summary>
    public Task<TimeSpan?> CostOfLookAsync(Device device, CancellationToken cancellation) =>
        EnqueueAsync(() => _questioner.CostOfLook(device), cancellation);

    public void Dispose()
    {
        _closing.Cancel();
        _queue.CompleteAdding();
        _thread.Join(LongestClosing);
    }

    private Task<T> EnqueueAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _queue.Add(new Job(() => done.SetResult(work()), done.SetException, cancellation), cancellation);
        return done.Task.WaitAsync(cancellation);
    }

    private void Serve()
    {
        foreach (var job in _queue.GetConsumingEnumerable().Where(job => !job.Cancellation.IsCancellationRequested))
        {
            try
            {
                job.Run();
            }
            catch (Exception exception)
            {
                job.Fail(exception);
            }
        }

        _connection.Close();
    }

    private sealed record Job(Action Run, Action<Exception> Fail, CancellationToken Cancellation);
}
