namespace SchedulerService.Gateway.Mqtt;

/// <summary>Moves messages from an outbox to one connection, in a sliding window: each acknowledgement makes room for the next.</summary>
/// <param name="outbox">Where the messages wait.</param>
/// <param name="publish">Sends a message, and tells whether it was acknowledged.</param>
/// <param name="time">The clock for round trips.</param>
internal sealed class MessagePump(Outbox outbox, Func<Message, Task<bool>> publish, TimeProvider time)
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    private readonly SendWindow _window = new();
    private readonly Queue<Flight> _flights = [];
    private long _lastProgress;

    public IEnumerable<Message> Unacknowledged => _flights.Where(flight => !flight.IsAcknowledged).Select(flight => flight.Message);

    /// <summary>Returns once <paramref name="stopping"/> is set and all is acknowledged.</summary>
    /// <exception cref="IOException">The connection is lost or silent.</exception>
    public async Task RunAsync(Task lost, CancellationToken stopping, CancellationToken abandon)
    {
        var stopped = Task.Delay(Timeout.Infinite, stopping);
        while (!lost.IsCompleted)
        {
            var isStopping = stopped.IsCompleted;
            Advance();
            if (isStopping && _flights.Count == 0)
            {
                return;
            }

            List<Task> events = isStopping ? [lost] : [lost, stopped];
            if (_flights.Count < _window.Size)
            {
                events.Add(outbox.Filled);
            }

            if (_flights.TryPeek(out var oldest))
            {
                events.Add(oldest.Answer);
            }

            Task woken = Task.WhenAny(events).WaitAsync(_flights.Count > 0 ? LongestSilence / 10 : Timeout.InfiniteTimeSpan, abandon);
            await woken.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            abandon.ThrowIfCancellationRequested();
        }

        throw new ConnectionLostException();
    }

    /// <summary>Notes the acknowledgements that have come, and sends as much as there is room for.</summary>
    public void Advance()
    {
        // A broker acknowledges in the order in which it received: MQTT 3.1.1, section 4.6.
        while (_flights.TryPeek(out var oldest) && oldest.Answer.IsCompleted)
        {
            if (!oldest.IsAcknowledged)
            {
                throw new ConnectionLostException();
            }

            _flights.Dequeue();
            _window.Acknowledge(time.GetElapsedTime(oldest.SentAt), oldest.Ahead);
            _lastProgress = time.GetTimestamp();
        }

        if (_flights.Count == 0)
        {
            _lastProgress = time.GetTimestamp();
        }
        else if (time.GetElapsedTime(_lastProgress) > LongestSilence)
        {
            throw new IOException($"It has acknowledged nothing for {LongestSilence.TotalSeconds} s.");
        }

        foreach (var message in outbox.Take(_window.Size - _flights.Count))
        {
            _flights.Enqueue(new Flight(message, time.GetTimestamp(), _flights.Count, publish(message)));
        }
    }

    private sealed record Flight(Message Message, long SentAt, int Ahead, Task<bool> Answer)
    {
        public bool IsAcknowledged => Answer is { IsCompletedSuccessfully: true, Result: true };
    }
}

internal sealed class ConnectionLostException() : IOException("The connection was lost.");
