using System.Text.RegularExpressions;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Simulation;
using SchedulerService.ProcessTests.Gateway;

namespace SchedulerService.ProcessTests.Manual;

/// <summary>Servers on loopback and free ports, in place of those that the manual names. A server starts when it is first named.</summary>
internal sealed partial class StandIns(TempFolder folder) : IAsyncDisposable
{
    public const string ServicePort = "5080";
    public const string BrokerPort = "1883";

    private const string SerialPort = "/dev/ttyUSB0";
    private const string Database = "Host=db;Database=aoi;Username=aoi;Password=…";

    private readonly Dictionary<string, string> _ports = [];
    private readonly Dictionary<string, SimulatedBus> _buses = [];
    private PyModbus? _serialLine;
    private TestDatabase? _database;
    private Child? _broker;

    /// <summary>The free port that takes the place of one of the manual's.</summary>
    public string PortFor(string documented)
    {
        if (!_ports.TryGetValue(documented, out var port))
        {
            _ports[documented] = port = $"{ServiceProcess.FreePort()}";
        }

        return port;
    }

    /// <summary>Mosquitto without a login. Its log names each subscription.</summary>
    public async Task<Child> Broker()
    {
        if (_broker is null)
        {
            var settings = $"user {Environment.UserName}\nallow_anonymous true\nlistener {PortFor(BrokerPort)} 127.0.0.1\n"
                + "log_type error\nlog_type information\nlog_type subscribe\n";
            _broker = new Child(Program("mosquitto"), "-c", folder.Write("mosquitto.conf", settings));
            await _broker.Printed("running");
        }

        return _broker;
    }

    /// <summary>Puts the stand-ins into a command, a file or a line of output.</summary>
    public async Task<string> PutInto(string text)
    {
        if (text.Contains($":{BrokerPort}", StringComparison.Ordinal))
        {
            await Broker();
        }

        if (text.Contains(SerialPort, StringComparison.Ordinal) && _serialLine is null)
        {
            _serialLine = new PyModbus("serial", folder);
            await _serialLine.Start();
        }

        if (text.Contains(Database, StringComparison.Ordinal))
        {
            _database ??= await TestDatabase.Create(Postgres);
        }

        text = DocumentedPort().Replace(text, port => PortFor(port.Value));
        text = DocumentedBus().Replace(text, address => BusAt(address.Value).Route.ToString());
        text = KeyPlaceholder().Replace(text, name => $"{name.Value}-of-these-tests");
        return text
            .Replace("//0.0.0.0:", "//127.0.0.1:")
            .Replace(SerialPort, folder["gateway.pty"])
            .Replace(Database, _database?.ConnectionString);
    }

    /// <summary>Fails if the text still names a host, port or device that is no stand-in, before anything is sent there.</summary>
    public void CheckAddressesIn(string text)
    {
        var ports = _ports.Values.Concat(_buses.Values.Select(bus => $"{bus.Route.Port}"));
        var own = ports.SelectMany(port => (string[])[$"localhost:{port}", $"127.0.0.1:{port}"]).Append("127.0.0.1");
        var withoutOwnDatabase = _database is null ? text : text.Replace(_database.ConnectionString, "");
        var foreign = Address().Matches(withoutOwnDatabase).Select(address => address.Value).Except(own).ToList();
        Assert.True(foreign.Count == 0, $"{nameof(StandIns)} has nothing for {string.Join(" or ", foreign)}.");
    }

    public async ValueTask DisposeAsync()
    {
        _broker?.Dispose();
        _serialLine?.Dispose();
        foreach (var bus in _buses.Values)
        {
            bus.Dispose();
        }

        if (_database is not null)
        {
            await _database.DisposeAsync();
        }
    }

    /// <summary>
    /// At 192.168.1.20 is an inverter that answers under every unit id. At 192.168.1.30 is a converter, with an inverter as unit 1 and a
    /// device without SunSpec as unit 7.
    /// </summary>
    private SimulatedBus BusAt(string address)
    {
        if (_buses.TryGetValue(address, out var bus))
        {
            return bus;
        }

        var plant = PlantReader.Read("buses: [{ name: a, tcp: localhost, devices: [{ id: a, unit: 1, model: sunspec }] }]", folder.Path);
        var inverter = new SimulatedInverter(plant.Buses[0].Devices[0]);
        var isConverter = address == "192.168.1.30:502";
        return _buses[address] = new SimulatedBus(Answer);

        byte[]? Answer(byte unit, ReadRequest request)
        {
            if (unit == 1 || !isConverter)
            {
                return inverter.Read(request, seconds: 0);
            }

            return unit == 7 ? new byte[request.DataBytes] : null;
        }
    }

    [GeneratedRegex(@"\b(5080|5090|5443|5502|1883)\b")]
    private static partial Regex DocumentedPort();

    [GeneratedRegex(@"192\.168\.1\.[23]0:502\b")]
    private static partial Regex DocumentedBus();

    [GeneratedRegex(@"\b(OPS|READER|HALL)_KEY\b")]
    private static partial Regex KeyPlaceholder();

    /// <summary>A host with a port, an IPv4 address, the host of a URL or of a bus, a database's host, or a device.</summary>
    [GeneratedRegex(@"[\w.-]+:\d{3,5}\b|\b\d+(\.\d+){3}\b|(?<=://|[tT]cp:? )[\w.-]+|Host=\S+|/dev/\S+")]
    private static partial Regex Address();
}
