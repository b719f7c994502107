using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Gateway;

public sealed class MqttTests : IDisposable
{
    private static readonly string[] Devices = ["id: 'a/+#', unit: 1", "id: b, unit: 2", "id: rare, unit: 3, minInterval: 1h"];

    private readonly GatewayRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task The_broker_gets_readings_statuses_and_the_last_will_also_after_its_restart()
    {
        using var broker = new Mosquitto(_rig.Folder);
        await broker.Start();
        using var first = broker.Subscribe();
        string[] devices = [Devices[0], $"{Devices[1]}, timeout: 200ms", Devices[2]];
        using var gateway = _rig.Start(devices, Section($"mqtt://127.0.0.1:{broker.Port}"));
        await first.Printed("""0 plant/hall/a%2F%2B%23 \{"time":"20.*Z","bus":"hall","device":"a/\+#","values":\{"n":1\}\}""");
        await first.Printed("plant/status online");
        await first.Printed("""plant/_gateway/\w+/info .*"file":"/.*/plant.yaml","buses":\["hall"\]""");
        await first.Printed("plant/hall/b/status online");

        await broker.Child.Signal("STOP");
        await _rig.PolledAgain(unit: 1, times: 100);
        broker.Dispose();
        _rig.AbsentUnit = 2;
        await gateway.Printed("b is offline");
        await _rig.PolledAgain(unit: 1, times: 3);
        await broker.Start();
        await gateway.Printed("(?s)is away.*Connected to the broker");

        await Until(async () => (await broker.Retained()).Contains("1 plant/status online"));
        using var second = broker.Subscribe();
        await second.Printed("plant/hall/b/status offline");
        await second.Printed("plant/hall/rare/status online");
        await second.Printed("0 plant/hall/a%2F%2B%23 ");
        gateway.Kill();
        await second.Printed("0 plant/status offline");
        Assert.DoesNotContain(Mosquitto.Password, gateway.Output);
    }

    [Fact]
    public async Task A_reading_waits_for_a_broker_that_comes_late_and_a_clean_end_says_offline()
    {
        using var key = RSA.Create();
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        using var certificate = request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        var port = ServiceProcess.FreePort();
        using var broker = new Mosquitto(_rig.Folder, $"""
            listener {port} 127.0.0.1
            certfile {_rig.Folder.Write("ca.pem", certificate.ExportCertificatePem())}
            keyfile {_rig.Folder.Write("key.pem", key.ExportPkcs8PrivateKeyPem())}
            """);
        using var gateway = _rig.Start(Devices, Section($"mqtts://localhost:{port}", ", caFile: ca.pem"));
        await gateway.Printed("is away");
        await Until(() => Task.FromResult(_rig.AnswersOf(3) > 0));
        await _rig.PolledAgain(unit: 1);

        await gateway.Signal("STOP");
        await broker.Start();
        using var subscriber = await broker.Subscribed();
        await gateway.Signal("CONT");
        await subscriber.Printed("""plant/hall/rare \{""");
        await gateway.Signal("TERM");

        Assert.Equal(0, await gateway.Exit());
        await subscriber.Printed("0 plant/status offline");
        Assert.Equal(1, _rig.AnswersOf(3));
    }

    [Fact]
    public async Task A_refused_login_is_named_and_the_bus_goes_on()
    {
        using var broker = new Mosquitto(_rig.Folder);
        await broker.Start();

        using var gateway = _rig.Start(Devices, $"mqtt: {{ url: 'mqtt://gateway:wrong-secret@127.0.0.1:{broker.Port}' }}");

        await gateway.Printed("It refuses the connection: NotAuthorized");
        await _rig.PolledAgain(unit: 1);
        Assert.DoesNotContain("wrong-secret", gateway.Output);
    }

    private static string Section(string url, string more = "") =>
        $$"""mqtt: { url: "{{url}}", topic: plant, username: gateway, password: "${SECRET}"{{more}} }""";
}
