using System.Text.Json;
using SchedulerService.Gateway.Values;
using SchedulerService.Tests.Cli;
using static SchedulerService.Tests.Gateway.PlantText;

namespace SchedulerService.Tests.Gateway;

/// <summary>The keys for a value's units, states and commands.</summary>
public sealed class PlantMeaningTests
{
    [Fact]
    public void A_value_has_units_and_limits_for_commands()
    {
        var point = PointOf("table: holding, address: 0, type: int16, unit: °C, writable: yes, min: -5.5, max: 30");

        Assert.Equal(("°C", true, -5.5m, 30m), (point.Units, point.IsWritable, point.Min, point.Max));
        Assert.Equal("kWh", PointOf("table: input, address: 0, type: float, units: kWh").Units);
        Assert.True(PointOf("table: coil, address: 0, writable: true").IsWritable);
    }

    [Theory]
    [InlineData("table: holding, type: int16, states: { -1: fault, 0: off }", "FFFF", "\"fault\"")]
    [InlineData("table: holding, type: int16, states: { -1: fault, 0: off }", "0007", "7")]
    [InlineData("table: holding, type: uint16, invalid: 0, states: { 0: off }", "0000", "null")]
    [InlineData("table: holding, type: uint16, scale: 0.5, states: { 0x1: one }", "0002", "\"one\"")]
    [InlineData("table: holding, type: uint16, scale: 0.5, states: { 0x1: one }", "0003", "1.5")]
    [InlineData("table: holding, type: float32, states: { 2: 9600 }", "40000000", "\"9600\"")]
    [InlineData("table: coil, states: { 0: shut, 1: open }", "01", "\"open\"")]
    public void A_number_with_a_name_is_published_by_it(string keys, string hex, string json)
    {
        var point = PointOf($"address: 0, {keys}");

        Assert.Equal(json, JsonSerializer.Serialize(PointDecoder.Decode(point, point.Request, Convert.FromHexString(hex))));
    }

    [Theory]
    [InlineData("table: input, type: int16, writable: true", "writable: Modbus can write only coils and holding registers")]
    [InlineData("table: discrete, writable: true", "writable: Modbus can write only")]
    [InlineData("table: holding, type: string, length: 124, writable: true", "at most 123 registers")]
    [InlineData("table: holding, type: int16, writable: true, min: 2, max: 1", "min: It is above the max")]
    [InlineData("table: coil, writable: true, max: 1", "max: It has no meaning for a coil")]
    [InlineData("table: holding, type: int16, unit: V, units: V", "means the same as 'units'")]
    [InlineData("table: holding, type: int16, units: \"k\\nW\"", "on one line")]
    [InlineData("table: holding, type: int16, states: [off, on]", "numbers with their names")]
    [InlineData("table: holding, type: int16, states: { off: 0 }", "a whole number before each name")]
    [InlineData("table: holding, type: int16, states: { 0:off }", "a colon and then a space")]
    [InlineData("table: holding, type: int16, states: { 0: null }", "needs a name")]
    [InlineData("table: holding, type: int16, states: { 0: off, 1: OFF }", "Two states have the name 'OFF'")]
    [InlineData("table: holding, type: int16, states: { 1: a, 0x1: b }", "The number 1 has two names")]
    [InlineData("table: holding, type: int16, states: { 0xFFFF: fault }", "never 65535")]
    [InlineData("table: holding, type: int16, writable: true, states: { 0: 1, 1: 2 }", "a command could mean either")]
    [InlineData("table: holding, type: string, length: 1, states: { 0: a }", "states: It has no meaning for a string")]
    public void A_key_that_cannot_be_meant_is_refused(string keys, string mistake) =>
        Assert.Contains(mistake, MistakesOf(With($"address: 0, {keys}")));

    [Theory]
    [InlineData("max: 5", "without 'writable: true'")]
    [InlineData("unit: 5", "The unit id belongs to the device")]
    public void A_key_that_is_probably_not_meant_gets_a_warning(string keys, string warning) =>
        Assert.Contains(warning, WarningsOf(With($"table: holding, address: 0, type: int16, {keys}")));

    [Fact]
    public async Task One_look_shows_units_and_states()
    {
        using var folder = new TempFolder();
        var file = folder.Write("plant.yaml", """
            models:
              m:
                - { name: target, table: holding, address: 0, type: int16, units: kWh, writable: true, min: 10, max: 30 }
                - { name: mode, table: holding, address: 1, type: int16, states: { 3: heating } }
            buses: [{ name: b, tcp: plc, timeout: 30s, devices: [{ id: d, unit: 1, model: m }] }]
            """);

        var table = await Tool.Succeed("poll", file, "--simulate", "--once");

        Assert.Matches(@"target +\| +20 \| kWh", table);
        Assert.Matches(@"mode +\| +heating", table);
    }
}
