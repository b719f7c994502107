using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace SchedulerService.Testing;

internal static class TestCertificate
{
    /// <summary>The text of a PEM file with a new key and a certificate that is signed by it.</summary>
    public static string NewPem(params X509Extension[] extensions)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=aoi-scheduler", key, HashAlgorithmName.SHA256);
        Array.ForEach(extensions, request.CertificateExtensions.Add);
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        return $"{key.ExportPkcs8PrivateKeyPem()}\n{certificate.ExportCertificatePem()}\n";
    }
}
