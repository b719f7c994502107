using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Polling;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>A gateway's sender in this process, without buses. Its clock stands still, so a busy machine causes no drop.</summary>
internal sealed class RunningSender : IAsyncDisposable
{
    private readonly CancellationTokenSource _ended = new();
    private readonly Task _sending;

    /// <summary>Each device is given as BUS/DEVICE, and is announced as online.</summary>
    public RunningSender(string url, string[] devices, string file = "/etc/plant.yaml", string moreKeys = "")
    {
        var mqtt = $"mqtt: {{ url: '{url}', topic: plant, username: gateway, password: {Mosquitto.Password}, {moreKeys} }}\n";
        var text = mqtt + MqttPlant.Sections(string.Join(' ', devices));
        var sender = new ReadingSender(PlantReader.Read(text, folder: ".") with { File = file }, TextWriter.Null, Log, new HandClock());
        Outbox = sender.Outbox;
        foreach (var device in devices)
        {
            Outbox.Post(new Message($"plant/{device}/status", Topics.Online, IsRetained: true));
        }

        _sending = Task.Run(() => sender.RunAsync(_ended.Token));
    }

    public SenderLog Log { get; } = new();

    public Outbox Outbox { get; }

    public async Task Stop()
    {
        await _ended.CancelAsync();
        await _sending;
    }

    public async ValueTask DisposeAsync()
    {
        await Stop();
        _ended.Dispose();
    }
}
