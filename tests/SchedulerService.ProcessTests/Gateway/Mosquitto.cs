namespace SchedulerService.ProcessTests.Gateway;

/// <summary>Debian's broker with a login and no memory, on a port that it keeps across restarts.</summary>
internal sealed class Mosquitto(TempFolder folder, string moreSettings = "") : IDisposable
{
    public const string Password = "s3cret-of-the-broker";

    private Child? _broker;

    public int Port { get; } = ServiceProcess.FreePort();

    public Child Child => _broker!;

    private string[] Login => ["-h", "127.0.0.1", "-p", $"{Port}", "-u", "gateway", "-P", Password];

    public async Task Start()
    {
        await Child.Run(Program("mosquitto_passwd"), "-b", "-c", folder["passwords"], "gateway", Password);
        var settings = $"user {Environment.UserName}\npassword_file {folder["passwords"]}\nlistener {Port} 127.0.0.1\n{moreSettings}\n";
        _broker = new Child(Program("mosquitto"), "-c", folder.Write("mosquitto.conf", settings));
        await _broker.Printed("running");
    }

    /// <summary>Prints each message as "retained topic payload", where the first is 1 or 0.</summary>
    public Child Subscribe(params string[] flags) => new(Program("mosquitto_sub"), [.. Login, "-t", "#", "-F", "%r %t %p", .. flags]);

    /// <summary>Returns once the subscription is in place.</summary>
    public async Task<Child> Subscribed()
    {
        await Retain("ready", "yes");
        var subscriber = Subscribe();
        await subscriber.Printed("1 ready yes");
        return subscriber;
    }

    public Task Retain(string topic, string payload) =>
        Child.Run(Program("mosquitto_pub"), [.. Login, "-q", "1", "-r", "-t", topic, "-m", payload]);

    public Task Publish(string topic, string payload) =>
        Child.Run(Program("mosquitto_pub"), [.. Login, "-q", "1", "-t", topic, "-m", payload]);

    /// <summary>The section of a plant file that leads here, or to a proxy's port.</summary>
    public string Section(string keys = "topic: plant", int? port = null) =>
        $"mqtt: {{ url: 'mqtt://127.0.0.1:{port ?? Port}', username: gateway, password: {Password}, {keys} }}\n";

    /// <summary>All that the broker retains, as lines of "1 topic payload".</summary>
    public async Task<string> Retained()
    {
        using var subscriber = await Subscribed();
        var mark = $"end-{Guid.NewGuid()}";
        await Retain("ready", mark);
        await subscriber.Printed(mark);
        return string.Join('\n', subscriber.Output.Split('\n').Where(line => line.StartsWith('1')));
    }

    public void Dispose() => _broker?.Dispose();
}
