using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using SchedulerService.Input;

namespace SchedulerService.Cluster.Membership;

/// <summary>
/// The PEM file by which nodes know each other. A node shows the file's first certificate, and accepts exactly those in the file.
/// No authority vouches for them, so their names and dates are not checked.
/// </summary>
internal sealed class NodeCertificate(X509Certificate2 own, string[] accepted)
{
    private const string ForServers = "1.3.6.1.5.5.7.3.1";
    private const string ForClients = "1.3.6.1.5.5.7.3.2";

    public string Fingerprint => FingerprintOf(own);

    public string[] Accepted => accepted;

    public static NodeCertificate Load(string path)
    {
        var pem = ReadFile(path);
        X509Certificate2Collection all = [];
        X509Certificate2 own;
        try
        {
            all.ImportFromPem(pem);
            own = all.Count > 0 ? X509Certificate2.CreateFromPem(pem, pem) : throw Unusable(path, "It holds no certificate in PEM form.");
        }
        catch (Exception exception) when (exception is CryptographicException or ArgumentException)
        {
            throw Unusable(path, all.Count == 0
                ? "A certificate in it is damaged."
                : "Its first private key must be that of its first certificate, and have no password.");
        }

        var purposes = own.Extensions.OfType<X509EnhancedKeyUsageExtension>().FirstOrDefault()?.EnhancedKeyUsages;
        if (purposes is not null && (purposes[ForServers] is null || purposes[ForClients] is null))
        {
            throw Unusable(path, "A node is both a server and a client, so the extended key usage must allow serverAuth and clientAuth.");
        }

        // TLS on Windows cannot use a key that was read from PEM, unless it has been through a key store.
        if (OperatingSystem.IsWindows())
        {
            own = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), password: null);
        }

        return new(own, [.. all.Select(FingerprintOf)]);
    }

    public void Secure(ISiloBuilder silo) => silo.UseTls(own, tls =>
    {
        tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (certificate, _, _) => accepted.Contains(FingerprintOf(certificate));
        tls.OnAuthenticateAsServer = (_, server) =>
            ((SslServerAuthenticationOptions)server.SslServerAuthenticationOptions).CertificateChainPolicy = Offline();
        tls.OnAuthenticateAsClient = (_, client) =>
        {
            client.TargetHost = "node";
            ((SslClientAuthenticationOptions)client.SslClientAuthenticationOptions).CertificateChainPolicy = Offline();
        };
    });

    /// <summary>
    /// By default, .NET would look for a certificate's issuer among the system's authorities, which is slow, and then at any address
    /// that the certificate names, which a stranger could misuse.
    /// </summary>
    private static X509ChainPolicy Offline() => new()
    {
        TrustMode = X509ChainTrustMode.CustomRootTrust,
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
    };

    private static string FingerprintOf(X509Certificate2 certificate) => certificate.GetCertHashString(HashAlgorithmName.SHA256);

    private static string ReadFile(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The usual message quotes the path, which must not be done if the key itself was given in its place.
            var cause = path.Contains("-----", StringComparison.Ordinal) ? "Give the file's path, not its text." : exception.Message;
            throw new SettingsException([$"Cluster:Certificate cannot be read: {cause}"]);
        }
    }

    private static SettingsException Unusable(string path, string cause) => new([$"Cluster:Certificate ({path}) cannot be used. {cause}"]);
}
