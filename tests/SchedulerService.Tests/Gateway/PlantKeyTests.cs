using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;
using SchedulerService.Tests.Cli;
using static SchedulerService.Tests.Gateway.PlantText;

namespace SchedulerService.Tests.Gateway;

/// <summary>The keys for devices with habits of their own.</summary>
public sealed class PlantKeyTests
{
    [Theory]
    [InlineData("int16", "-32768", "8000")]
    [InlineData("int16", "[-1, 0xffff, 32768]", "FFFF 8000")]
    [InlineData("int32", "0x80000000", "80000000")]
    [InlineData("int64", "-2", "FFFFFFFFFFFFFFFE")]
    [InlineData("uint64", "[0, 18446744073709551615]", "0 FFFFFFFFFFFFFFFF")]
    [InlineData("float32", "[-9999, 0x7F7FFFFF]", "C61C3C00 7F7FFFFF")]
    [InlineData("float64", "-1.5", "BFF8000000000000")]
    public void An_invalid_pattern_is_stored_as_bits_of_the_width_of_its_type(string type, string invalid, string bits)
    {
        var point = PointOf($"table: input, address: 0, order: DCBA, type: {type}, invalid: {invalid}");

        Assert.Equal(bits, string.Join(' ', point.Invalid.Select(pattern => $"{pattern:X}")));
    }

    [Theory]
    [InlineData("type: uint16, invalid: -1", "invalid: Expected a whole number from 0 to 65535")]
    [InlineData("type: int16, invalid: [1, 0x10000]", "not '0x10000'")]
    [InlineData("type: int16, invalid: -32769", "from -32768")]
    [InlineData("type: int32, invalid: 1.5", "a whole number")]
    [InlineData("type: float32, invalid: 1e39", "a float32 can hold")]
    [InlineData("type: int16, invalid: []", "a list of 1 to 16")]
    [InlineData("type: bit, bit: 1, invalid: 1", "invalid: It has no meaning for a bit")]
    [InlineData("type: string, length: 2, exponent: 1", "exponent: It has no meaning for a string")]
    [InlineData("type: int32, exponent: 11", "11 holds the value itself")]
    [InlineData("type: int32, exponent: 135", "span 126 registers")]
    [InlineData("type: int32, exponent: 40013", "exponent: Addresses count from 0, and 40013 is probably holding address 12")]
    [InlineData("type: int32, every: never", "every: Expected 'once' or a time")]
    public void A_key_that_does_not_fit_its_value_is_refused(string keys, string mistake) =>
        Assert.Contains(mistake, MistakesOf(With($"table: holding, address: 10, {keys}")));

    [Fact]
    public void A_value_and_its_exponent_must_fit_one_request_of_the_device()
    {
        const string Value = "table: holding, address: 40083, type: int32, exponent: 40080, exactAddress: true";

        var point = BusOf(With(Value, device: "unit: 1, maxRegisters: 5")).Devices[0].Points[0];

        Assert.Equal(new ReadRequest(DataTable.Holding, 40080, 5), point.Request);
        Assert.Contains("the 5 registers of 'v' and its exponent", MistakesOf(With(Value, device: "unit: 1, maxRegisters: 4")));
    }

    [Fact]
    public void A_value_is_read_at_each_poll_or_every_so_often_or_once()
    {
        Assert.Null(PointOf("table: coil, address: 0").Every);
        Assert.Equal(TimeSpan.FromMinutes(5), PointOf("table: coil, address: 0, every: 5min").Every);
        Assert.Equal(Point.Once, PointOf("table: coil, address: 0, every: once").Every);
    }

    [Fact]
    public void A_bus_has_keys_for_its_connection()
    {
        var network = BusOf(With(bus: "tcp: plc, connectDelay: 1200ms, lenient: true, maxTimeout: 3s"));
        var serial = (SerialRoute)BusOf(With(bus: "serial: { port: COM3, rts: false }")).Route;

        Assert.Equal((1.2, true), (network.ConnectDelay.TotalSeconds, network.IsLenient));
        Assert.Equal((null, 3), (network.Devices[0].Rules.Timeout, network.Devices[0].Rules.MaxTimeout.TotalSeconds));
        Assert.Equal((true, false), (serial.Dtr, serial.Rts));
        Assert.Contains("lenient: It is only for 'tcp'", MistakesOf(With(bus: "rtuOverTcp: plc, lenient: true")));
    }

    [Theory]
    [InlineData("tcp: plc, timeout: 1s", "unit: 1, maxTimeout: 2s", "^line 5: maxTimeout: It does nothing, because the bus's 'timeout'")]
    [InlineData("tcp: plc, maxTimeout: 2s", "unit: 255, timeout: 1s", "^$")]
    [InlineData("rtuOverTcp: plc", "unit: 248", "^line 5: unit: The standard reserves")]
    [InlineData("rtuOverTcp: plc", "unit: 247", "^$")]
    public void What_is_probably_not_meant_gets_a_warning(string bus, string device, string warnings) =>
        Assert.Matches(warnings, WarningsOf(With(bus: bus, device: device)));

    [Fact]
    public async Task The_command_prints_a_warning_with_file_and_line_and_still_succeeds()
    {
        using var folder = new TempFolder();

        var check = await Tool.Run("poll", folder.Write("high.yaml", With(bus: "rtuOverTcp: plc", device: "unit: 255")), "--check");

        Assert.Equal(0, check.ExitCode);
        Assert.Contains("high.yaml, line 5: unit: The standard reserves", check.Error);
        Assert.DoesNotContain("reserves", check.Output);
    }
}
