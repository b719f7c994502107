using System.Globalization;
using System.Net;
using System.Net.Sockets;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads the key <c>serve</c> of each bus.</summary>
internal sealed class ServeReader(Mistakes mistakes)
{
    private static readonly Keys Keys = new("'serve'", ["listen", "maxAge", "writes", "allow"]);

    private readonly List<IPEndPoint> _taken = [];

    public Serve? Read(Node? node)
    {
        if (node is null)
        {
            return null;
        }

        var fields = new Fields(node, Keys, mistakes);
        fields.Require("listen");
        var serve = new Serve(ReadListen(fields) ?? new IPEndPoint(IPAddress.Loopback, 0))
        {
            Writes = fields.Flag("writes") ?? false,
            Allow = [.. fields.OneOrMore("allow", () => "an address such as 192.168.1.7, or a network such as 192.168.1.0/24", NetworkOf)],
        };
        if (!IPAddress.IsLoopback(serve.Listen.Address) && (!fields.Has("allow") || fields["allow"] is Node.List { Items.Count: 0 }))
        {
            fields.Blame("listen", "Modbus has no login, so an address beyond loopback needs 'allow', such as 'allow: [192.168.1.0/24]'.");
        }

        return serve with { MaxAge = fields.Duration("maxAge", TimeSpan.Zero, TimeSpan.FromDays(1)) ?? serve.MaxAge };
    }

    /// <summary>
    /// Reads an IP address, and takes IPv4 only in its plain form. .NET would also read 192.168.1, or 010 as octal, and so let in other
    /// computers than were meant.
    /// </summary>
    private static IPAddress? AddressOf(string text) =>
        IPAddress.TryParse(text, out var address) && (address.AddressFamily == AddressFamily.InterNetworkV6 || address.ToString() == text)
            ? address
            : null;

    private static IPNetwork? NetworkOf(string text)
    {
        var parts = text.Trim().Split('/');
        if (AddressOf(parts[0]) is not { } address)
        {
            return null;
        }

        var written = parts.Length == 1 ? $"{address}/{8 * address.GetAddressBytes().Length}" : text.Trim();
        return IPNetwork.TryParse(written, out var network) ? network : null;
    }

    private static bool IsEveryAddress(IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    private IPEndPoint? ReadListen(Fields fields)
    {
        if (fields.Text("listen")?.Trim() is not { } text)
        {
            return null;
        }

        var colon = text.LastIndexOf(':');
        var host = text[..Math.Max(colon, 0)];
        var address = host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback : AddressOf(host);
        var isAmbiguous = host.Contains(':') && !host.StartsWith('[');
        if (address is null || isAmbiguous || !ushort.TryParse(text[(colon + 1)..], CultureInfo.InvariantCulture, out var port))
        {
            fields.Blame("listen", "Expected an address of this computer and a port, such as \"127.0.0.1:5502\" or \"0.0.0.0:5502\".");
            return null;
        }

        var sharing = _taken.Where(other => port > 0 && other.Port == port && other.AddressFamily == address.AddressFamily);
        if (sharing.Any(other => other.Address.Equals(address) || IsEveryAddress(other.Address) || IsEveryAddress(address)))
        {
            fields.Blame("listen", $"Another bus is already shared on port {port}. Each needs a port of its own.");
        }

        _taken.Add(new IPEndPoint(address, port));
        return _taken[^1];
    }
}
