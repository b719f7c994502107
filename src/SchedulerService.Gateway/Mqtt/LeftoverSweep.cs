using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>Clears the retained topics of devices that have left the plant file, once in each run.</summary>
internal sealed partial class LeftoverSweep(GatewayInfo self, Leftovers leftovers, Neighbours neighbours, Outbox outbox, ILogger log)
{
    /// <summary>MQTT does not mark the last retained message, so this much silence is taken for the end.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1);

    /// <summary>A twin that lost its connection to this gateway is back within this time.</summary>
    private static readonly TimeSpan TwinsReturn = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestEcho = TimeSpan.FromSeconds(30);

    private bool _isDone;
    private bool _hasLoggedDeafness;

    /// <summary>Returns early if the connection is lost. The next connection then starts the sweep again.</summary>
    public async Task RunAsync(BrokerConnection connection, Task heardItself)
    {
        if (_isDone || !await IsHeardAsync(connection, heardItself))
        {
            return;
        }

        var mayHaveTwin = neighbours.All.Any(each => leftovers.IsEarlierRun(each) && each.Info.Host != self.Host);
        await Task.WhenAny(connection.Lost, Task.Delay(mayHaveTwin ? TwinsReturn : Silence));
        var retained = await ReadRetainedAsync(connection);
        if (connection.Lost.IsCompleted)
        {
            return;
        }

        _isDone = true;
        var others = neighbours.All;
        var statuses = leftovers.StatusesAmong(retained, others);
        foreach (var topic in statuses.Concat(leftovers.InfosAmong(others)))
        {
            outbox.Post(Message.Clearing(topic));
        }

        if (statuses.Count > 0)
        {
            var first = ForeignText.Quote(statuses[0]);
            LogClearing(log, statuses.Count, first);
        }
    }

    private async Task<bool> IsHeardAsync(BrokerConnection connection, Task heardItself)
    {
        await Task.WhenAny(heardItself, connection.Lost, Task.Delay(LongestEcho));
        if (!heardItself.IsCompleted && !connection.Lost.IsCompleted && !_hasLoggedDeafness)
        {
            _hasLoggedDeafness = true;
            LogDeaf(log);
        }

        return await Task.WhenAny(heardItself, connection.Lost) == heardItself;
    }

    private async Task<List<Message>> ReadRetainedAsync(BrokerConnection connection)
    {
        ConcurrentQueue<Message> retained = [];
        connection.Received += Keep;
        await connection.SubscribeAsync(leftovers.Filters);
        int before;
        do
        {
            before = retained.Count;
            await Task.WhenAny(connection.Lost, Task.Delay(Silence));
        }
        while (retained.Count > before);

        await connection.UnsubscribeAsync(leftovers.Filters);
        connection.Received -= Keep;
        return [.. retained];

        void Keep(Message message)
        {
            if (message.IsRetained)
            {
                retained.Enqueue(message);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Clearing the statuses of devices that have left the file: {Count}, such as {Topic}.")]
    private static partial void LogClearing(ILogger log, int count, string topic);

    [LoggerMessage(
        LogLevel.Information,
        "The broker does not pass the gateway's info back to it, so it can neither notice other gateways nor clear old statuses. "
        + "Let it read and write everything under its topic.")]
    private static partial void LogDeaf(ILogger log);
}
