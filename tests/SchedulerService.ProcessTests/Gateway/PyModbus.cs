using System.Text.Json.Nodes;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>Debian's pymodbus as unit 1 of a bus, which can be taken away and brought back.</summary>
internal sealed class PyModbus(string transport, TempFolder folder) : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private readonly string _port = $"{ServiceProcess.FreePort()}";
    private Child? _cable;
    private Child? _server;

    /// <summary>Each as <c>{point, value}</c>.</summary>
    public List<JsonNode> Contents { get; private set; } = [];

    /// <summary>The sections of a gateway's file that read all of it.</summary>
    public string Yaml => YamlFor(Contents.Select(each => each["point"]!));

    /// <summary>The server, which prints each write.</summary>
    public Child Child => _server!;

    public string YamlFor(IEnumerable<JsonNode> points, string deviceKeys = "") => $$"""
        models:
          all: [{{string.Join(",\n    ", points.Select(point => point.ToJsonString()))}}]
        buses:
          - name: hall
            {{transport}}: {{(transport == "serial" ? $"{{ port: {folder["gateway.pty"]} }}" : $"127.0.0.1:{_port}")}}
            timeout: 1min
            devices:
              - { id: meter, unit: 1, model: all{{deviceKeys}} }
        """;

    public async Task Start()
    {
        Assert.SkipUnless(Directory.Exists("/usr/lib/python3/dist-packages/pymodbus"), "Install Debian's python3-pymodbus.");
        if (transport == "serial")
        {
            _cable = new Child(Program("socat"), "-d", "-d", Pty("cable.pty"), Pty("server.pty"));
            await _cable.Printed("starting data transfer");
        }

        var script = Path.Combine(Root, "tests", "SchedulerService.ProcessTests", "Gateway", "modbus_server.py");
        _server = new Child(Python, script, transport, transport == "serial" ? folder["server.pty"] : _port);
        await _server.Printed("(?m)^ready");
        if (transport == "serial")
        {
            // The gateway's port appears only now, because a request that came before the server would cost the whole time-out.
            File.CreateSymbolicLink(folder["gateway.pty"], folder["cable.pty"]);
        }

        Contents = [.. _server.Output.Split('\n').Where(line => line.StartsWith('{')).Select(line => JsonNode.Parse(line)!)];
    }

    public void Dispose()
    {
        // The system gives the number of a closed terminal to the next program, which the gateway must not find behind this link.
        File.Delete(folder["gateway.pty"]);
        _cable?.Dispose();
        _server?.Dispose();
    }

    private string Pty(string name) => $"pty,raw,echo=0,link={folder[name]}";
}
