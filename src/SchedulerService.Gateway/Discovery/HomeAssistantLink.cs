using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Discovery;

/// <summary>Listens on the broker for what the announcer must know: that Home Assistant has started, and what earlier runs left.</summary>
internal sealed partial class HomeAssistantLink(PlantState state, ILogger log)
{
    private const string StatusTopic = "homeassistant/status";

    /// <summary>On a slow link, reading all configs can hold up the acknowledgements until the connection is given up.</summary>
    private const int MostSweeps = 3;

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly Announcer _announcer = new(state, Clock.Real);
    private Session? _session;
    private Session? _listenedTo;
    private Session? _swept;
    private int _sweepsLeft;
    private bool _isOn;

    public IFeed Feed => _announcer;

    /// <param name="plant">The file as it is now.</param>
    /// <param name="isForeign">Tells whether another gateway names a bus.</param>
    public void Follow(Plant plant, Func<string, bool> isForeign)
    {
        lock (_lock)
        {
            _isOn = plant.Broker is { HomeAssistant: true };
            Listen();
            _announcer.Follow(plant, isForeign);
        }
    }

    /// <summary>The broker may have lost what it retained, so each connection gets all configs.</summary>
    public void Join(Session session)
    {
        lock (_lock)
        {
            // The owners are new with each broker and topic, where other runs may have left other configs.
            _sweepsLeft = session.Owners == _session?.Owners ? _sweepsLeft : MostSweeps;
            _session = session;
            Listen();
            _announcer.RepeatAll();
        }

        _ = SweepIfTurnedOffAsync(session);
    }

    [LoggerMessage(LogLevel.Information, "Removing devices from Home Assistant that are no longer announced: {Count}.")]
    private static partial void LogRemoving(ILogger log, int count);

    /// <summary>It subscribes before any config is sent, so that the broker still has those of the earlier run.</summary>
    private void Listen()
    {
        if (!_isOn || _session is not { Ended.IsCancellationRequested: false } session || ReferenceEquals(session, _listenedTo))
        {
            return;
        }

        _listenedTo = session;
        session.Connection.Received += HearStatus;
        _ = session.Connection.SubscribeAsync(StatusTopic);
        _ = TickAsync(session.Ended);
        StartSweep(session);
    }

    private void HearStatus(Message message)
    {
        if (message is { Topic: StatusTopic, Payload: Topics.Online, IsRetained: false })
        {
            _announcer.RepeatAll();
        }
    }

    private async Task TickAsync(CancellationToken ended)
    {
        while (!ended.IsCancellationRequested)
        {
            await Task.Delay(TickInterval, CancellationToken.None);
            _announcer.Tick();
        }
    }

    /// <summary>A gateway that has never used Home Assistant keeps away from its topics, which the broker may forbid.</summary>
    private async Task SweepIfTurnedOffAsync(Session session)
    {
        await session.Settled.WaitAsync(session.Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
        {
            if (!session.Ended.IsCancellationRequested && session.Owners.HasUsedHomeAssistant)
            {
                StartSweep(session);
            }
        }
    }

    private void StartSweep(Session session)
    {
        if (_sweepsLeft > 0 && !ReferenceEquals(session, _swept))
        {
            _sweepsLeft--;
            _swept = session;
            _ = SweepAsync(session);
        }
    }

    /// <summary>Removes what has left the file since an earlier run: whole devices, and single values of the others.</summary>
    private async Task SweepAsync(Session session)
    {
        List<RetainedConfig> strays = [];
        await session.Connection.ReadRetainedAsync([Identities.ConfigFilter], Sort);
        await session.Settled.WaitAsync(session.Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
        {
            if (session.Ended.IsCancellationRequested || session.Connection.Lost.IsCompleted)
            {
                return;
            }

            _sweepsLeft = 0;
            var ownBuses = session.Owners.Own();
            var removed = strays.Count(config => ownBuses.Contains(config.Bus) && _announcer.TryRemove(config));
            if (removed > 0)
            {
                LogRemoving(log, removed);
            }
        }

        void Sort(Message message)
        {
            var config = Configs.Recognise(message, session.Topic);
            lock (_lock)
            {
                if (config is not null && !session.Ended.IsCancellationRequested && !_announcer.TryAdopt(config))
                {
                    strays.Add(config with { Keys = [] });
                }
            }
        }
    }
}
