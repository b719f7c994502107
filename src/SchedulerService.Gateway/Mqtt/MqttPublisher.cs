using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>Sends an outbox to a broker, and connects again for as long as it runs.</summary>
internal sealed partial class MqttPublisher
{
    /// <summary>After so many connections in a row that were closed early, the cause is taken to be more than chance.</summary>
    private const int SuspiciousLosses = 3;

    private static readonly TimeSpan PatienceAtTheEnd = TimeSpan.FromSeconds(2);

    /// <summary>
    /// Only a connection that has lasted this long resets the back-off. Otherwise two gateways with one client id would push each other
    /// off the broker ten times a second.
    /// </summary>
    private static readonly TimeSpan Lasting = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly BackOff _reconnecting = BackOff.ForConnections();
    private readonly Broker _broker;
    private readonly string _topic;
    private readonly Outbox _outbox;
    private readonly ILogger _log;
    private readonly Neighbours _neighbours;
    private readonly LeftoverSweep _sweep;
    private volatile GatewayInfo _self;
    private Presence? _announced;
    private string? _lastProblem;
    private bool _isLoggedAsConnected;
    private bool _onlyPublishes;
    private int _earlyLosses;

    public MqttPublisher(Broker broker, string topic, GatewayInfo self, IEnumerable<string> deviceTopics, Outbox outbox, ILogger log)
    {
        _broker = broker;
        _topic = topic;
        _self = self;
        _outbox = outbox;
        _log = log;
        _neighbours = new Neighbours(self, topic, log);
        _sweep = new LeftoverSweep(new Leftovers(self, topic, deviceTopics), _neighbours, outbox, log);
        Owners = new BusOwners(() => _self, _neighbours);
    }

    /// <summary>Is raised for each connection that may subscribe, before anything from the outbox or the feed is sent over it.</summary>
    public event Action<Session>? Opened;

    public BusOwners Owners { get; }

    public IFeed? Feed { get; init; }

    /// <summary>Stops the publisher, and leaves what waits for the next one.</summary>
    public CancellationToken Handover { get; init; }

    /// <summary>The clock for round trips and for the age of a connection.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Goes on over the same connection with the buses and devices of a reloaded file.</summary>
    public void Follow(IReadOnlyList<string> buses, bool homeAssistant, IEnumerable<string> deviceTopics)
    {
        lock (_lock)
        {
            var before = _self.ToMessage(_topic);
            var next = _self with { Buses = buses, HomeAssistant = homeAssistant };
            var info = next.ToMessage(_topic);
            _sweep.Follow(new Leftovers(next, _topic, deviceTopics));
            if (info.Topic != before.Topic)
            {
                ClearInfo();
                _outbox.Forget(info.Topic);
            }

            _self = next;
            if (info != before)
            {
                _announced?.Follow(next);
            }
        }
    }

    /// <summary>Clears the present info, unless the broker has never passed it back and so may forbid its topic.</summary>
    public void ClearInfo()
    {
        if (_neighbours.HasHeardItself)
        {
            _outbox.Post(Message.Clearing(_self.ToMessage(_topic).Topic));
        }
    }

    public async Task RunAsync(CancellationToken ended)
    {
        using var leaving = CancellationTokenSource.CreateLinkedTokenSource(ended, Handover);
        var stopping = leaving.Token;
        using var abandon = new CancellationTokenSource();
        await using var atTheEnd = stopping.Register(() => abandon.CancelAfter(PatienceAtTheEnd));
        while (!stopping.IsCancellationRequested)
        {
            if (await TryServeAsync(stopping, abandon.Token) is { } problem)
            {
                LogOnce(problem);
                _reconnecting.Fail();
                await _reconnecting.NextTry.WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    /// <summary>Runs one connection, and returns why it failed, or null if the gateway is stopping.</summary>
    private async Task<string?> TryServeAsync(CancellationToken stopping, CancellationToken abandon)
    {
        using var connection = new BrokerConnection();
        var pump = new MessagePump(_outbox, connection.PublishAsync, Time) { Feed = _onlyPublishes ? null : Feed, Handover = Handover };
        using var session = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        long? openedAt = null;
        try
        {
            await connection.OpenAsync(_broker, will: Presence.Status(_topic, Topics.Offline), abandon);
            openedAt = Time.GetTimestamp();
            await ServeAsync(connection, pump, Greet(connection, session.Token), stopping, abandon);
            return null;
        }
        catch (Exception exception) when (exception is IOException or OperationCanceledException)
        {
            pump.PutBack();
            return exception is IOException ? Explain(exception, openedAt) : null;
        }
        finally
        {
            await session.CancelAsync();
        }
    }

    /// <summary>
    /// Subscribes, publishes the gateway's info, and says <c>online</c>. The subscriptions go first, so that a command is heard as soon
    /// as the status says online.
    /// </summary>
    private Presence Greet(BrokerConnection connection, CancellationToken ended)
    {
        Presence presence;
        lock (_lock)
        {
            _self = _self with { Connection = _self.Connection + 1 };
            presence = new Presence(connection, _self, _topic, _neighbours);
            _announced = _onlyPublishes ? null : presence;
            _announced?.Announce();
        }

        if (!_onlyPublishes)
        {
            _ = _sweep.RunAsync(connection, presence.HeardItself);
            Opened?.Invoke(new Session(connection, _topic, Owners, _sweep.Settled, _sweep.Cleared, ended));
        }

        presence.SayOnline();
        return presence;
    }

    private async Task ServeAsync(
        BrokerConnection connection, MessagePump pump, Presence presence, CancellationToken stopping, CancellationToken abandon)
    {
        if (!_isLoggedAsConnected)
        {
            LogConnected(_log, _broker);
            _isLoggedAsConnected = true;
        }

        await pump.RunAsync(connection.Lost, stopping, abandon);
        if (await presence.SayOfflineAsync().WaitAsync(abandon))
        {
            await connection.CloseAsync().WaitAsync(abandon);
        }
    }

    private string Explain(Exception failure, long? openedAt)
    {
        var hasLasted = openedAt is { } start && Time.GetElapsedTime(start) >= Lasting;
        if (hasLasted)
        {
            _reconnecting.Succeed();
            _lastProblem = null;
        }

        _earlyLosses = failure is ConnectionLostException && !hasLasted ? _earlyLosses + 1 : 0;
        if (_earlyLosses < SuspiciousLosses)
        {
            return failure.Message;
        }

        // A broker may answer a forbidden topic by closing the connection: MQTT 3.1.1, section 3.3.5. So the next connection only
        // publishes readings and statuses, without the info and the subscriptions. If that one is closed too, they were not the cause,
        // and the one after it has them again.
        _onlyPublishes = !_onlyPublishes && !_neighbours.HasHeardItself;
        if (_onlyPublishes && _earlyLosses == SuspiciousLosses)
        {
            LogOnlyPublishing(_log, Topics.InfoOf(_topic, "+"));
        }

        return "It keeps closing the connection soon after accepting it. "
            + $"Another client may be using the client id {ForeignText.Quote(_broker.ClientId)}, or the broker may forbid a message.";
    }

    private void LogOnce(string problem)
    {
        if (problem != _lastProblem)
        {
            LogAway(_log, _broker, problem);
            _lastProblem = problem;
            _isLoggedAsConnected = false;
        }
    }

    [LoggerMessage(LogLevel.Information, "Connected to the broker at {Broker}.")]
    private static partial void LogConnected(ILogger log, Broker broker);

    [LoggerMessage(LogLevel.Warning, "The broker at {Broker} is away, and each device's latest values wait for it. {Problem}")]
    private static partial void LogAway(ILogger log, Broker broker, string problem);

    [LoggerMessage(
        LogLevel.Warning,
        "The broker may forbid subscriptions or the topic {Topic}. The gateway tries without both, "
        + "and then takes no commands, announces nothing to Home Assistant, notices no other gateways and clears no old statuses.")]
    private static partial void LogOnlyPublishing(ILogger log, string topic);
}
