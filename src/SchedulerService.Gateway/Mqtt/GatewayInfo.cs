using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace SchedulerService.Gateway.Mqtt;

/// <summary>What a gateway says of itself in a retained message. Others name it by this, and its next run finds its buses.</summary>
/// <param name="ClientId">Its MQTT client id.</param>
/// <param name="Host">The name of its computer.</param>
/// <param name="File">The path of its plant file, or empty if that came through a pipe.</param>
/// <param name="Buses">The names of its buses.</param>
/// <param name="Installation">A hash of the computer and the path, which stays when the default client id changes with the buses.</param>
/// <param name="Run">A random name for this start of the process.</param>
/// <param name="Connection">How many times this run has connected.</param>
internal sealed record GatewayInfo(
    string ClientId, string Host, string File, IReadOnlyList<string> Buses, string Installation, string Run, int Connection)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>Whether it announces its devices to Home Assistant. If the next run does not, it knows to take them out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HomeAssistant { get; init; }

    public static GatewayInfo OfThisProcess(string clientId, string file, IReadOnlyList<string> buses)
    {
        var host = Environment.MachineName;
        var installation = Hash([MachineId(), host, file is "" ? clientId : file]);
        return new(clientId, host, file, buses, installation, RandomNumberGenerator.GetHexString(16, lowercase: true), Connection: 0);
    }

    /// <summary>Null if the payload is something else.</summary>
    public static GatewayInfo? Parse(string payload)
    {
        try
        {
            var info = JsonSerializer.Deserialize<GatewayInfo>(payload, Json);
            return info is null || info.Buses.Any(string.IsNullOrEmpty) ? null : info;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The topic changes with the buses, so that the list of an earlier run stays until its topics are cleared.</summary>
    public Message ToMessage(string topic) =>
        new(Topics.InfoOf(topic, Hash([ClientId, Installation, .. Buses])), JsonSerializer.Serialize(this, Json), IsRetained: true);

    public bool IsSameGatewayAs(GatewayInfo other) => ClientId == other.ClientId || Installation == other.Installation;

    public string Describe() =>
        $"host {ForeignText.Quote(Host)}, file {ForeignText.Quote(File)}, buses {ForeignText.Quote(string.Join(", ", Buses))}";

    private static string Hash(string[] parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))))[..16];

    /// <summary>Many small computers keep the host name that they came with, but each Linux system draws its own id.</summary>
    private static string MachineId()
    {
        try
        {
            return System.IO.File.ReadAllText("/etc/machine-id");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
