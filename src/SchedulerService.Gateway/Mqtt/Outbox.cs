namespace SchedulerService.Gateway.Mqtt;

internal sealed record Message(string Topic, string Payload, bool IsRetained = false)
{
    /// <summary>For a reading, the names of the values that it holds.</summary>
    public IReadOnlyCollection<string> Names { get; init; } = [];
}

/// <summary>The messages that wait to be sent. Only the latest of each topic is kept, so posting never waits.</summary>
internal sealed class Outbox
{
    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, Message> _waiting = [];
    private readonly Dictionary<string, Message> _retained = [];
    private TaskCompletionSource _filled = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes once a message waits.</summary>
    public Task Filled
    {
        get
        {
            lock (_lock)
            {
                return _filled.Task;
            }
        }
    }

    public void Post(Message message)
    {
        lock (_lock)
        {
            _waiting[message.Topic] = message;
            if (message.IsRetained)
            {
                _retained[message.Topic] = message;
            }

            _filled.TrySetResult();
        }
    }

    public List<Message> Take()
    {
        lock (_lock)
        {
            List<Message> taken = [.. _waiting.Values];
            if (taken.Count > 0)
            {
                _waiting.Clear();
                _filled = new(TaskCreationOptions.RunContinuationsAsynchronously);
            }

            return taken;
        }
    }

    /// <summary>After a lost connection: what was not acknowledged waits again, with all that the broker should retain.</summary>
    public void PutBack(IEnumerable<Message> unsent)
    {
        lock (_lock)
        {
            foreach (var message in _retained.Values.Concat(unsent))
            {
                _waiting.TryAdd(message.Topic, message);
                _filled.TrySetResult();
            }
        }
    }
}
