using System.Text.RegularExpressions;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads how each bus is reached.</summary>
internal sealed partial class RouteReader(Mistakes mistakes)
{
    private readonly SerialReader _serial = new(mistakes);
    private readonly Dictionary<(string Host, int Port), int> _lines = [];

    public static string[] Keys { get; } = ["tcp", "rtuOverTcp", "serial"];

    /// <summary>Stands in for a route with a mistake, so that the rest of its bus is still checked.</summary>
    public static Route Unknown { get; } = new NetworkRoute("", Port: 0, CarriesRtu: false);

    public Route Read(Fields bus)
    {
        switch (Array.FindAll(Keys, bus.Has))
        {
            case ["serial"]:
                return bus["serial"] is { } serial ? _serial.Read(bus, serial) : Unknown;
            case [var key]:
                return ReadNetwork(bus, key);
            default:
                mistakes.Add(bus.Line, $"A bus needs exactly one of {string.Join(", ", Keys)}.");
                return Unknown;
        }
    }

    [GeneratedRegex(@"(?i)^(COM[0-9]+:?|tty(USB|ACM|AMA|S)[0-9]+|/dev/.*|\\\\\.\\.*)$", RegexOptions.CultureInvariant)]
    private static partial Regex SerialPortName();

    private Route ReadNetwork(Fields bus, string key)
    {
        if (bus.Text(key)?.Trim() is not { } text)
        {
            return Unknown;
        }

        if (SerialPortName().IsMatch(text))
        {
            bus.Blame(key, $"{bus.Quote(key)} is a serial port, which goes under 'serial'. This key needs HOST or HOST:PORT.");
            return Unknown;
        }

        if (Hosts.Check(bus, key, $"modbus://{text}") is not { } url)
        {
            return Unknown;
        }

        if (Uri.TryCreate(url, UriKind.Absolute, out var uri)
            && uri is { UserInfo: "", PathAndQuery: "/", Fragment: "", Port: not 0, HostNameType: not UriHostNameType.Basic })
        {
            var route = new NetworkRoute(uri.DnsSafeHost, uri.IsDefaultPort ? NetworkRoute.ModbusPort : uri.Port, CarriesRtu: key != "tcp");
            WarnIfShared(bus, key, route);
            return route;
        }

        var example = text.Contains("::", StringComparison.Ordinal) ? "\"[::1]:502\"" : "192.168.1.20:502";
        bus.Blame(key, $"Expected HOST or HOST:PORT, such as {example}, not {bus.Quote(key)}.");
        return Unknown;
    }

    private void WarnIfShared(Fields bus, string key, NetworkRoute route)
    {
        var host = route.Host.ToLowerInvariant().TrimEnd('.');
        var address = (host == "localhost" ? "127.0.0.1" : host, route.Port);
        if (!_lines.TryAdd(address, bus.LineOf(key)))
        {
            bus.Warn(
                key,
                $"The bus on line {_lines[address]} has this address too. Each bus has its own connection, "
                + "and neither waits for the other. If the devices share a line, list them under one bus.");
        }
    }
}
