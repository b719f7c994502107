using MQTTnet;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>Mosquitto on a free port, and a client that is connected to it.</summary>
internal sealed class Broker : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Child _process;

    private Broker()
    {
        var settings = $"listener {Port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n";
        _process = new Child("mosquitto", "-c", _folder.Write("mosquitto.conf", settings));
    }

    public int Port { get; } = ServiceProcess.FreePort();

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public static async Task<Broker> Start()
    {
        var broker = new Broker();
        await broker._process.Printed("running");
        await broker.Client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).Build());
        return broker;
    }

    public void Dispose()
    {
        Client.Dispose();
        _process.Dispose();
        _folder.Dispose();
    }
}
