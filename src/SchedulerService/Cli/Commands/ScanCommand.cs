using System.CommandLine;
using System.Globalization;
using SchedulerService.Files.Fields;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Scanning;
using SchedulerService.Gateway.Timing;
using SchedulerService.Gateway.Yaml;
using Route = SchedulerService.Gateway.Modbus.Route;

namespace SchedulerService.Cli.Commands;

internal sealed class ScanCommand : Subcommand
{
    private readonly Option<string?> _tcp = Flags.Text("--tcp", "HOST or HOST:PORT of a Modbus TCP device or converter.");
    private readonly Option<string?> _rtuOverTcp = Flags.Text("--rtu-over-tcp", "The same, for a converter that passes RTU frames on.");
    private readonly Option<string?> _serial = Flags.Text("--serial", "A serial port, such as /dev/ttyUSB0 or COM3.");
    private readonly Option<string?> _baud = Flags.Text("--baud", "The serial line's baud rate. [default: 19200]");
    private readonly Option<string?> _parity = Flags.Text("--parity", "The serial line's parity: none, even or odd. [default: even]");
    private readonly Option<string?> _units = Flags.Text("--units", "The ids to ask: one, a list (1,2,5) or a range.", "1..247");

    public ScanCommand()
        : base(
            "scan", "Find the units on a Modbus bus, and print a plant file for 'poll'. It only reads.",
            "--tcp 192.168.1.20:502 > plant.yaml", "--serial /dev/ttyUSB0 --baud 9600 --parity none > plant.yaml",
            "--rtu-over-tcp 192.168.1.30:8899 --units 1..10")
    {
        Array.ForEach([_tcp, _rtuOverTcp, _serial, _baud, _parity, _units], Add);

        // The progress bar blocks its thread. The scan therefore runs on a pool thread, so that Ctrl+C is still handled.
        SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
    }

    /// <summary>
    /// Reads the ids of <c>--units</c>. RTU refuses the id 0, because it is the broadcast address, which no unit answers.
    /// </summary>
    private static List<byte> ParseUnits(string text, Route route)
    {
        var lowest = route.IsRtu ? 1 : 0;
        var ranges = text.Split(',').Select(part => Array.ConvertAll(part.Replace("-", "..").Split("..", 2), ParseUnit));
        var ids = ranges.SelectMany(ends => Enumerable.Range(ends.Min(), ends.Max() - ends.Min() + 1));
        return [.. ids.Select(id => (byte)id).Distinct().Order()];

        int ParseUnit(string end) => byte.TryParse(end, NumberStyles.Integer, CultureInfo.InvariantCulture, out var unit) && unit >= lowest
            ? unit
            : throw new UsageException($"--units: Expected ids from {lowest} to 255, such as 1..10,126, not {Problems.Quote(text)}.");
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var streams = parsed.InvocationConfiguration;
        var terminal = new Terminal(streams.Error, cancellation);
        var route = ReadRoute(parsed, terminal);
        var units = ParseUnits(parsed.GetValue(_units)!, route);
        var result = terminal.WithProgress("Scanning", units.Count, advance =>
            new Scan(route, units, Clock.Real, advance).RunAsync(cancellation).GetAwaiter().GetResult());
        foreach (var line in result.Units.Count > 0 ? PlantWriter.LinesOf(result) : [])
        {
            streams.Output.WriteLine(line);
        }

        foreach (var line in Advice.For(result))
        {
            terminal.Note(line);
        }

        return result.Units.Count > 0 ? 0 : 1;
    }

    /// <summary>
    /// Reads the flags as if they were the keys of a bus in a plant file, so that flags and keys accept the same values and give the
    /// same messages.
    /// </summary>
    private Route ReadRoute(ParseResult parsed, Terminal terminal)
    {
        var routes = EntriesOf(parsed, (_tcp, "tcp"), (_rtuOverTcp, "rtuOverTcp"), (_serial, "port"));
        var settings = EntriesOf(parsed, (_baud, "baud"), (_parity, "parity"));
        if (routes is not [var given])
        {
            throw new UsageException("Give exactly one of --tcp HOST:PORT, --rtu-over-tcp HOST:PORT and --serial PORT.");
        }

        if (given.Key != "port" && settings.Count > 0)
        {
            throw new UsageException("--baud and --parity are only for --serial. A converter has its own settings for them.");
        }

        var entry = given.Key == "port" ? new Node.Entry(1, "serial", new Node.Map(1, [given, .. settings])) : given;
        var mistakes = new Mistakes();
        var route = new RouteReader(mistakes).Read(new Fields(new Node.Map(1, [entry]), new Keys("A bus", RouteReader.Keys), mistakes));
        try
        {
            mistakes.ThrowIfAny();
        }
        catch (MistakesException found)
        {
            throw new UsageException(string.Join(Environment.NewLine, found.Mistakes.Select(InFlags)));
        }

        foreach (var warning in mistakes.Warnings)
        {
            terminal.Note($"Warning: {InFlags(warning)}");
        }

        return route;
    }

    private static List<Node.Entry> EntriesOf(ParseResult parsed, params (Option<string?> Flag, string Key)[] flags) =>
    [
        .. from each in flags
           let text = parsed.GetValue(each.Flag)
           where text is not null
           select new Node.Entry(1, each.Key, new Node.Scalar(1, text)),
    ];

    /// <summary>Rewrites a remark about a plant file in terms of flags. It starts with its own key, and may name another key.</summary>
    private static string InFlags(Remark remark) => $"--{remark.Text}"
        .Replace("--port:", "--serial:").Replace("--rtuOverTcp:", "--rtu-over-tcp:")
        .Replace("'rtuOverTcp'", "--rtu-over-tcp").Replace("'serial'. This key", "--serial. This flag");
}
