using System.IO.Ports;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads how each bus is reached.</summary>
internal sealed class RouteReader(Mistakes mistakes)
{
    private static readonly string[] SerialKeys = ["port", "baud", "parity", "stopBits", "dtr", "rts"];

    private readonly Distinct _ports = new();

    public static string[] Keys { get; } = ["tcp", "rtuOverTcp", "serial"];

    /// <summary>Stands in for a route with a mistake, so that the rest of its bus is still checked.</summary>
    public static Route Unknown { get; } = new NetworkRoute("", Port: 0, CarriesRtu: false);

    public Route Read(Fields bus)
    {
        switch (Array.FindAll(Keys, bus.Has))
        {
            case ["serial"]:
                return ReadSerial(new Fields(bus["serial"]!, "A serial line", SerialKeys, mistakes));
            case [var key]:
                return ReadNetwork(bus, key);
            default:
                mistakes.Add(bus.Line, $"A bus needs exactly one of {string.Join(", ", Keys)}.");
                return Unknown;
        }
    }

    private static Route ReadNetwork(Fields bus, string key)
    {
        if (bus.Text(key) is not { } text)
        {
            return Unknown;
        }

        if (Uri.TryCreate($"modbus://{text.Trim()}", UriKind.Absolute, out var uri)
            && uri is { UserInfo: "", PathAndQuery: "/", Fragment: "", Port: not 0, HostNameType: not UriHostNameType.Basic })
        {
            return new NetworkRoute(uri.DnsSafeHost, uri.IsDefaultPort ? NetworkRoute.ModbusPort : uri.Port, CarriesRtu: key != "tcp");
        }

        bus.Blame(key, $"Expected HOST or HOST:PORT, such as 192.168.1.20:502, not {bus.Quote(key)}.");
        return Unknown;
    }

    /// <summary>The defaults are the standard's: 19,200 baud and even parity, or without parity a second stop bit.</summary>
    private SerialRoute ReadSerial(Fields serial)
    {
        serial.Require("port");
        var port = serial.Text("port");
        _ports.Check(serial, "port", port);
        var parity = serial.Choice("parity", Parity.None, Parity.Even, Parity.Odd) ?? Parity.Even;
        var stopBits = serial.Whole("stopBits", 1, 2) ?? (parity == Parity.None ? 2 : 1);
        var baud = serial.Whole("baud", 300, 4_000_000) ?? 19_200;
        return new SerialRoute(port ?? "", baud, parity, stopBits == 2 ? StopBits.Two : StopBits.One)
        {
            Dtr = serial.Flag("dtr") ?? true,
            Rts = serial.Flag("rts") ?? true,
        };
    }
}
