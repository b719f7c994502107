using System.Net;
using SchedulerService.Input;

namespace SchedulerService.Access;

/// <summary>Checks the addresses on which the service is going to listen, before it opens them.</summary>
internal static class Exposure
{
    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Refuses an address that other machines can reach, unless there are keys or anonymous use is allowed.</summary>
    public static void Check(IConfiguration configuration, AccessOptions access, KeyRing keys)
    {
        var urls = (configuration["urls"] ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Concat(configuration.GetSection("Kestrel:Endpoints").GetChildren().Select(endpoint => endpoint["Url"]).OfType<string>());
        var exposed = urls.Where(url => Parse(url) is { IsUnixPipe: false, IsNamedPipe: false } address && !IsLoopback(address.Host))
            .ToList();
        if (exposed.Count > 0 && keys.IsEmpty && !access.AllowAnonymous)
        {
            throw new SettingsException(
            [
                $"Other machines can reach {exposed[0]}, and there are no keys. Set Access:Keys or Access:KeysFile, "
                    + "or pass --Access:AllowAnonymous=true to let anyone change anything.",
            ]);
        }
    }

    /// <summary>
    /// Parses an address and refuses a bad port. Kestrel would take such a port for part of a host name, and listen on port 80 of every
    /// interface.
    /// </summary>
    private static BindingAddress Parse(string url)
    {
        try
        {
            var address = BindingAddress.Parse(url);
            var hasBadPort = address is { IsUnixPipe: false, IsNamedPipe: false }
                && (address.Host.Split(']')[^1].Contains(':') || address.Port is < 0 or > 65535);
            return hasBadPort ? throw new FormatException() : address;
        }
        catch (FormatException)
        {
            throw new SettingsException([$"'{url}' is not an address to listen on, such as http://localhost:5080."]);
        }
    }
}
