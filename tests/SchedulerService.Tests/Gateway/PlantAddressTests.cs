using static SchedulerService.Tests.Gateway.PlantText;

namespace SchedulerService.Tests.Gateway;

/// <summary>Addresses of hosts, ports and registers, which can look right and mean something else.</summary>
public sealed class PlantAddressTests
{
    [Theory]
    [InlineData("127.000.000.010", "127.0.0.10:502", true)]
    [InlineData("192.168.001.089:0503", "192.168.1.89:503", true)]
    [InlineData("192.168.001.007", "192.168.1.7:502", false)]
    [InlineData("'[::1]:503'", "[::1]:503", false)]
    [InlineData("3com.example", "3com.example:502", false)]
    [InlineData("10.0.0.1.plant.example", "10.0.0.1.plant.example:502", false)]
    [InlineData("com3:502", "com3:502", false)]
    public void A_host_is_read_as_a_person_reads_it(string written, string route, bool isWarnedOf)
    {
        Assert.Equal(route, $"{BusOf(With(bus: $"tcp: {written}")).Route}");
        Assert.Equal(isWarnedOf, WarningsOf(With(bus: $"tcp: {written}")).Contains("octal"));
    }

    [Theory]
    [InlineData("tcp: 192.168.1.300", "from 0 to 255, and '300' is not")]
    [InlineData("tcp: 192.168.1.2O:502", "'2O' is not")]
    [InlineData("tcp: 0x7f.0.0.1", "'0x7f' is not")]
    [InlineData("tcp: 0x7f000001", "this has 1")]
    [InlineData("tcp: 192.168.1:502", "four numbers, and this has 3")]
    [InlineData("tcp: 192.168.1.20.502", "this has 5")]
    [InlineData("tcp: 502", "Write the host before the port")]
    [InlineData("tcp: ':502'", "Expected HOST")]
    [InlineData("tcp: 'plc:70000'", "Expected HOST")]
    [InlineData("tcp: 'fe80::1'", "such as \"[::1]:502\"")]
    [InlineData("rtuOverTcp: COM3", "'COM3' is a serial port")]
    [InlineData("tcp: /dev/ttyUSB0", "is a serial port")]
    [InlineData("tcp: ttyUSB0", "is a serial port")]
    [InlineData("serial: 192.168.1.20:4001", "use 'rtuOverTcp'")]
    [InlineData("serial: COM3 9600 8N1", "Expected only a port")]
    [InlineData("serial: 9600", "Expected only a port")]
    [InlineData("serial: { port: COM3, dataBits: 7 }", "Modbus ASCII")]
    public void What_cannot_be_the_address_of_a_bus_is_refused(string keys, string mistake) =>
        Assert.Contains(mistake, MistakesOf(With(bus: keys)));

    [Fact]
    public void The_brokers_host_is_held_to_the_same_rules()
    {
        var broker = Read($"{With()}mqtt: {{ url: 'mqtt://me:1.2@010.000.000.010:1884/' }}").Broker!;

        Assert.Equal(("10.0.0.10:1884", "1.2"), ($"{broker}", broker.Password));
        Assert.Contains("url: An IPv4 address has four numbers", MistakesOf($"{With()}mqtt: {{ url: 'mqtt://192.168.1:1883' }}"));
    }

    [Theory]
    [InlineData("tcp: PLC", "rtuOverTcp: plc:502", true)]
    [InlineData("tcp: localhost", "tcp: 127.0.0.001", true)]
    [InlineData("tcp: plc", "tcp: plc:503", false)]
    public void Two_buses_on_one_address_get_a_warning(string first, string second, bool isShared)
    {
        var warnings = WarningsOf($"{With(bus: first)}  - {{ name: c, {second}, devices: [{{ id: d, model: m, unit: 2 }}] }}");

        Assert.Matches(isShared ? @"^line 6: \w+: The bus on line 4 has this address too" : "^$", warnings);
    }

    [Theory]
    [InlineData("table: coil, address: 00001", 1, "00001 is probably coil address 0")]
    [InlineData("table: coil, address: 000017", 17, "is probably coil address 16")]
    [InlineData("table: coil, address: 10001", 10001, "is probably discrete address 0")]
    [InlineData("table: holding, type: u16, address: 30001", 30001, "30001 is probably input address 0")]
    [InlineData("table: holding, type: u16, address: 30001, exactAddress: yes", 30001, "^$")]
    [InlineData("table: holding, type: u16, address: 10001", 10001, "^$")]
    [InlineData("table: coil, address: 00000", 0, "^$")]
    [InlineData("table: coil, address: 0x001", 1, "^$")]
    public void An_address_that_looks_like_a_manuals_number_keeps_its_meaning_with_a_warning(string keys, int address, string warning)
    {
        Assert.Equal(address, PointOf(keys).Address);
        Assert.Matches(warning, WarningsOf(With(keys)));
    }
}
