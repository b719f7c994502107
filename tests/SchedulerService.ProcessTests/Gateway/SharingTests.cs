namespace SchedulerService.ProcessTests.Gateway;

/// <summary>Other people's Modbus clients, pointed at the gateway. Behind it is a pymodbus server whose register A holds 100 + A.</summary>
public sealed class SharingTests : IDisposable
{
    private const string Device = """
        import sys
        from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
        from pymodbus.server import StartTcpServer
        unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, list(range(100, 120))), zero_mode=True)
        StartTcpServer(context=ModbusServerContext({1: unit}, single=False), address=("127.0.0.1", int(sys.argv[1])))
        """;

    private const string Client = """
        import sys, time
        from pymodbus.client import ModbusTcpClient
        client = ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]), timeout=60)
        while True:
            print("registers", getattr(client.read_holding_registers(4, 2, slave=1), "registers", None), flush=True)
            time.sleep(0.1)
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Mbpoll_collectd_and_pymodbus_read_at_the_same_time_and_a_write_needs_the_key()
    {
        Assert.SkipUnless(Directory.Exists("/usr/lib/python3/dist-packages/pymodbus"), "Install Debian's python3-pymodbus.");
        var (mbpoll, collectd, python) = (Program("mbpoll"), Program("collectd"), "/usr/bin/python3");
        var (devicePort, port) = (ServiceProcess.FreePort(), $"{ServiceProcess.FreePort()}");
        using var device = new Child(python, "-c", Device, $"{devicePort}");
        var file = _folder.Write("plant.yaml", Plant(writes: false));
        using var gateway = await ServiceProcess.Of(
            new Child("dotnet", ServiceProcess.Executable, "poll", file, "--urls", "http://127.0.0.1:0", "--data-dir", _folder["data"]));
        await gateway.Child.Printed("Clients may only read");

        using var first = new Child("stdbuf", "-oL", mbpoll, "-0", "-r", "1", "-l", "100", "-o", "10", "-p", port, "127.0.0.1");
        using var second = new Child(collectd, "-f", "-C", _folder.Write("collectd.conf", CollectdConfiguration(port)));
        using var third = new Child(python, "-c", Client, port);
        await Task.WhenAll(first.Printed(@"\[1\]:\s+101"), second.Printed(@"(?m)^PUTVAL .*:102\b"), third.Printed(@"\[104, 105\]"));
        await gateway.Http.DeviceBecomes("unit-1", "active");

        string[] write = ["-0", "-r", "4", "-o", "10", "-p", port, "127.0.0.1", "777"];
        using var refused = new Child(mbpoll, write);
        await refused.Printed("Illegal function");
        Assert.DoesNotContain("777", third.Output);

        _folder.Write("plant.yaml", Plant(writes: true));
        await gateway.Child.Signal("HUP");
        await gateway.Child.Printed("Clients may read and write");
        await Child.Run(mbpoll, write);
        Assert.Matches(@"\[4\]:\s+777", await Child.Run(mbpoll, ["-1", .. write[..^1]]));
        await gateway.Child.Printed("sent function 6 at address 4 to unit 1: acknowledged");

        string Plant(bool writes) => $$"""
            buses:
              - { name: hall, tcp: "127.0.0.1:{{devicePort}}", timeout: 1min, serve: { listen: "127.0.0.1:{{port}}", writes: {{writes}} } }
            """;
    }

    private string CollectdConfiguration(string port) => $"""
        BaseDir "{_folder.Path}"
        Hostname "test"
        Interval 0.2
        MaxReadInterval 0.4
        LoadPlugin modbus
        LoadPlugin csv
        <Plugin csv>
          DataDir "stderr"
        </Plugin>
        <Plugin modbus>
          <Data "value">
            RegisterBase 2
            RegisterType Uint16
            Type gauge
          </Data>
          <Host "gateway">
            Address "127.0.0.1"
            Port "{port}"
            <Slave 1>
              Collect "value"
            </Slave>
          </Host>
        </Plugin>

        """;
}
