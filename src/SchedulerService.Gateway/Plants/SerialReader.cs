using System.IO.Ports;
using System.Text.RegularExpressions;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads the key <c>serial</c>, which holds a line's settings or only its port.</summary>
internal sealed partial class SerialReader(Mistakes mistakes)
{
    private static readonly Keys SerialKeys = new("A serial line", "port", "baud", "parity", "dataBits", "stopBits", "dtr", "rts");
    private static readonly Choices<Parity> Parities = new((Parity.None, "none n no"), (Parity.Even, "even e"), (Parity.Odd, "odd o"));

    private readonly Distinct _ports = new();

    /// <summary>The defaults are the standard's: 19,200 baud and even parity, or without parity a second stop bit.</summary>
    public SerialRoute Read(Fields bus, Node node)
    {
        var serial = new Fields(WithKeys(bus, node), SerialKeys, mistakes);
        serial.Require("port");
        var port = serial.Text("port");
        _ports.Check(serial, "port", port);
        if (port is not null && (string.IsNullOrWhiteSpace(port) || NetworkAddress().IsMatch(port)))
        {
            serial.Blame(
                "port", $"Expected a port such as /dev/ttyUSB0 or COM3, not {serial.Quote("port")}. For a converter, use 'rtuOverTcp'.");
        }

        if (serial.Whole("dataBits", 5, 9) is not (null or 8))
        {
            serial.Blame("dataBits", "Modbus RTU always has 8. A device with 7 speaks Modbus ASCII, which the gateway does not.");
        }

        var parity = serial.Choice("parity", Parities) ?? Parity.Even;
        var stopBits = serial.Whole("stopBits", 1, 2) ?? (parity == Parity.None ? 2 : 1);
        var baud = serial.Whole("baud", 300, 4_000_000) ?? 19_200;
        return new SerialRoute(port ?? "", baud, parity, stopBits == 2 ? StopBits.Two : StopBits.One)
        {
            Dtr = serial.Flag("dtr") ?? true,
            Rts = serial.Flag("rts") ?? true,
        };
    }

    /// <summary>Turns <c>serial: COM3</c> into <c>serial: { port: COM3 }</c>.</summary>
    private static Node WithKeys(Fields bus, Node node)
    {
        if (node is not Node.Scalar { Text: { } text } || SerialKeys.NameGluedTo(text) is not null)
        {
            return node;
        }

        if (PortWithSettings().IsMatch(text))
        {
            bus.Blame("serial", $"Expected only a port, or keys such as {{ port: COM3, baud: 9600 }}, not {bus.Quote("serial")}.");
        }

        return new Node.Map(node.Line, [new Node.Entry(node.Line, "port", node)]);
    }

    [GeneratedRegex(@"^[0-9]+(\.[0-9]+){3}(:[0-9]+)?$|^[a-z0-9]+://")]
    private static partial Regex NetworkAddress();

    [GeneratedRegex(@"[\s,;]|^[0-9]+$|[:@][0-9]{3,}$")]
    private static partial Regex PortWithSettings();
}
