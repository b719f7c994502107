using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace SchedulerService.ProcessTests.Gateway;

[Collection(BrokerFixture.BesideTheOthers)]
public sealed class MqttTlsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("localhost", 0, null, "comes from 'CN=Plant CA', which this computer does not trust")]
    [InlineData("localhost", 0, "stranger.pem", "comes from 'CN=Plant CA', which is not in the caFile")]
    [InlineData("broker.example", 0, "ca.pem", "TLS failed. The certificate is for 'broker.example', but the url names 'localhost'.")]
    [InlineData("localhost", -5, "ca.pem", "TLS failed. The certificate 'CN=broker' expired at 20")]
    [InlineData("localhost", 5, "ca.pem", "TLS failed. The certificate 'CN=broker' is not valid before 20")]
    public async Task A_bad_certificate_is_refused_with_its_fault(string name, int validInDays, string? caFile, string fault)
    {
        var port = ServiceProcess.FreePort();
        using var broker = new Mosquitto(_folder, Listener(port, name, validInDays));
        await broker.Start();

        Assert.Contains(fault, await ProblemWith($"mqtts://localhost:{port}", caFile));
    }

    [Fact]
    public async Task A_port_of_the_other_kind_and_a_demand_for_a_client_certificate_are_named()
    {
        var port = ServiceProcess.FreePort();
        var demand = $"cafile {_folder["ca.pem"]}\nrequire_certificate true";
        using var broker = new Mosquitto(_folder, $"{Listener(port, "localhost", validInDays: 0)}\n{demand}");
        await broker.Start();

        Assert.Contains("start the url with mqtt://", await ProblemWith($"mqtts://localhost:{broker.Port}"));
        Assert.Contains("start the url with mqtts://", await ProblemWith($"mqtt://localhost:{port}"));
        Assert.Contains("may demand a client certificate", await ProblemWith($"mqtts://localhost:{port}", "ca.pem"));
        Assert.DoesNotContain("TLS", await ProblemWith($"mqtts://127.0.0.1:{ServiceProcess.FreePort()}"));
    }

    private static X509Certificate2 Authority(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-30), DateTimeOffset.Now.AddDays(30));
    }

    private string Listener(int port, string name, int validInDays)
    {
        using var authority = Authority("Plant CA");
        using var stranger = Authority("Stranger");
        _folder.Write("ca.pem", authority.ExportCertificatePem());
        _folder.Write("stranger.pem", stranger.ExportCertificatePem());

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=broker", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        var middle = DateTimeOffset.Now.AddDays(validInDays);
        using var certificate = request.Create(authority, middle.AddDays(-1), middle.AddDays(1), [1]);
        return $"""
            listener {port} 127.0.0.1
            certfile {_folder.Write("broker.pem", certificate.ExportCertificatePem())}
            keyfile {_folder.Write("key.pem", key.ExportPkcs8PrivateKeyPem())}
            """;
    }

    private async Task<string> ProblemWith(string url, string? caFile = null)
    {
        await using var sender = new RunningSender(url, ["hall/a"], moreKeys: caFile is null ? "" : $"caFile: '{_folder[caFile]}'");

        // On a busy machine a first try may time out.
        await sender.Log.Shows("wait for it. (?!It does not answer)");
        Assert.DoesNotContain("Connected", sender.Log.Text);
        return sender.Log.Text;
    }
}
