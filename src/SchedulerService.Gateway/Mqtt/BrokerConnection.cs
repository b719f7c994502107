using System.Security.Cryptography.X509Certificates;
using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>One connection to a broker, with MQTT 3.1.1 and a clean session. Once open, a fault only sets <see cref="Lost"/>.</summary>
internal sealed class BrokerConnection : IDisposable
{
    private static readonly TimeSpan LongestConnect = TimeSpan.FromSeconds(10);

    /// <summary>MQTT does not mark the last retained message, so this much silence is taken for the end.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1);

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public BrokerConnection()
    {
        _client.DisconnectedAsync += _ => Task.FromResult(_lost.TrySetResult());
        _client.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            Received?.Invoke(new Message(message.Topic, Encoding.UTF8.GetString(message.Payload), message.Retain));
            return Task.CompletedTask;
        };
    }

    /// <summary>
    /// A message for any subscription, one at a time. It is marked as retained only if the broker had it before the subscription began:
    /// MQTT 3.1.1, section 3.3.1.3.
    /// </summary>
    public event Action<Message>? Received;

    public Task Lost => _lost.Task;

    /// <exception cref="IOException">It cannot be opened. The message says why.</exception>
    public async Task OpenAsync(Broker broker, Message will, CancellationToken cancellation)
    {
        var diagnosis = new ConnectionDiagnosis(broker);
        MqttClientConnectResult result;
        try
        {
            result = await _client.ConnectAsync(Options(broker, will, diagnosis), cancellation).WaitAsync(LongestConnect, cancellation);
        }
        catch (Exception exception)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(diagnosis.Explain(exception), exception);
        }

        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"It refuses the connection: {result.ResultCode}.");
        }
    }

    /// <summary>Sends with QoS 1, in the order of the calls, and tells whether the broker acknowledged it.</summary>
    public Task<bool> PublishAsync(Message message) => TryAsync(() =>
        _client.PublishStringAsync(message.Topic, message.Payload, MqttQualityOfServiceLevel.AtLeastOnce, message.IsRetained));

    /// <summary>
    /// Subscribes with QoS 0. A broker queues only so many messages of QoS 1 for a client, and may deliver such a message twice.
    /// </summary>
    public Task<bool> SubscribeAsync(params string[] filters)
    {
        var options = new MqttClientSubscribeOptionsBuilder();
        foreach (var filter in filters)
        {
            options.WithTopicFilter(filter, MqttQualityOfServiceLevel.AtMostOnce);
        }

        return TryAsync(() => _client.SubscribeAsync(options.Build()));
    }

    /// <summary>Subscribes for as long as retained messages come, and hands each to <paramref name="hear"/>.</summary>
    /// <param name="filters">What to subscribe to.</param>
    /// <param name="hear">Also gets the retained messages of other subscriptions that begin meanwhile.</param>
    public async Task ReadRetainedAsync(string[] filters, Action<Message> hear)
    {
        var count = 0;
        Received += Count;
        await SubscribeAsync(filters);
        int before;
        do
        {
            before = Volatile.Read(ref count);
            await Task.WhenAny(Lost, Task.Delay(Silence));
        }
        while (Volatile.Read(ref count) > before);

        await UnsubscribeAsync(filters);
        Received -= Count;

        void Count(Message message)
        {
            if (message.IsRetained)
            {
                Interlocked.Increment(ref count);
                hear(message);
            }
        }
    }

    public Task<bool> UnsubscribeAsync(params string[] filters) => TryAsync(() =>
        _client.UnsubscribeAsync(new MqttClientUnsubscribeOptions { TopicFilters = [.. filters] }));

    /// <summary>Tells whether the broker answered.</summary>
    public Task<bool> PingAsync() => TryAsync(() => _client.PingAsync());

    /// <summary>Disconnects in the proper way, so that the broker does not send the last will.</summary>
    public Task<bool> CloseAsync() => TryAsync(() => _client.DisconnectAsync());

    public void Dispose()
    {
        _lost.TrySetResult();
        _client.Dispose();
    }

    private static MqttClientOptions Options(Broker broker, Message will, ConnectionDiagnosis diagnosis)
    {
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(broker.ClientId)
            .WithCleanSession()
            .WithWillTopic(will.Topic).WithWillPayload(will.Payload).WithWillRetain(will.IsRetained)
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        if (broker.Username is not null)
        {
            options.WithCredentials(broker.Username, broker.Password);
        }

        if (broker.UsesTls)
        {
            // Revocation is not checked, because a private authority has no list of revoked certificates to ask.
            options.WithTlsOptions(tls => tls.UseTls().WithTargetHost(broker.Host)
                .WithTrustChain(broker.Authorities).WithRevocationMode(X509RevocationMode.NoCheck)
                .WithCertificateValidationHandler(shown => diagnosis.Accepts(shown.Chain, shown.SslPolicyErrors)));
        }

        return options.Build();
    }

    private async Task<bool> TryAsync(Func<Task> request)
    {
        try
        {
            await request();
            return true;
        }
        catch (Exception)
        {
            _lost.TrySetResult();
            return false;
        }
    }
}
