namespace SchedulerService.Gateway.Mqtt;

/// <summary>Messages that are made only when the connection has room for them, so that they take no memory while they wait.</summary>
internal interface IFeed
{
    /// <summary>Completes once there may be something to take.</summary>
    Task Filled { get; }

    /// <summary>Takes the next messages. Only one thread calls it at a time.</summary>
    List<Message> Take(int most);

    /// <summary>Hands back what was taken and not acknowledged before the connection was lost.</summary>
    void PutBack(IEnumerable<Message> unacknowledged);
}
