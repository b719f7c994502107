namespace SchedulerService.Gateway.Mqtt;

/// <summary>A message that is not retained is a reading. A retained one without a payload clears its topic.</summary>
internal sealed record Message(string Topic, string Payload, bool IsRetained = false)
{
    /// <summary>For a reading, the names of the values that it holds.</summary>
    public IReadOnlyCollection<string> Names { get; init; } = [];

    public static Message Clearing(string topic) => new(topic, "", IsRetained: true);
}
