using System.Security.Cryptography.X509Certificates;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>The MQTT broker that readings go to. Its <see cref="ToString"/> leaves out the login, so it is safe to log.</summary>
internal sealed record Broker
{
    public required string Host { get; init; }

    public required int Port { get; init; }

    public required bool UsesTls { get; init; }

    /// <summary>
    /// The client id stays the same after a restart, so that the broker ends the old connection at once. Otherwise that connection's
    /// last will could say <c>offline</c> after the new one has said <c>online</c>.
    /// </summary>
    public required string ClientId { get; init; }

    /// <summary>Whether the file gives no client id, so that it follows from the topic and the buses' names.</summary>
    public bool HasDefaultClientId { get; init; }

    public string? Username { get; init; }

    public string? Password { get; init; }

    /// <summary>The certificates to trust in place of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>Whether devices are announced to Home Assistant, and each value is also published by itself.</summary>
    public bool HomeAssistant { get; init; }

    /// <summary>
    /// Whether a connection that was opened with these settings can be kept for the other ones. Two default client ids count as equal,
    /// although they change with the buses.
    /// </summary>
    public bool ConnectsLike(Broker other)
    {
        var clientId = HasDefaultClientId && other.HasDefaultClientId ? other.ClientId : ClientId;
        var aligned = this with { ClientId = clientId, Authorities = other.Authorities, HomeAssistant = other.HomeAssistant };
        return aligned == other && ThumbprintsOf(this).SequenceEqual(ThumbprintsOf(other));
    }

    public override string ToString() => $"{Host}:{Port}";

    private static IEnumerable<string> ThumbprintsOf(Broker broker) => broker.Authorities?.Select(each => each.Thumbprint) ?? [];
}
