using System.IO.Ports;
using SchedulerService.Gateway.Modbus;
using static SchedulerService.Tests.Gateway.PlantText;

namespace SchedulerService.Tests.Gateway;

/// <summary>The other ways in which people write the same thing.</summary>
public sealed class PlantSpellingTests
{
    [Theory]
    [InlineData("MinInterval")]
    [InlineData("min_interval")]
    [InlineData("MIN-INTERVAL")]
    public void A_key_may_be_in_any_case_and_have_separators(string key)
    {
        Assert.Equal(TimeSpan.FromSeconds(2), BusOf(With(device: $"Unit: 1, {key}: 2s")).Devices[0].Rules.MinInterval);
        Assert.Contains($"The key '{key}' is already on line 5", MistakesOf(With(device: $"unit: 1, minInterval: 1s, {key}: 2s")));
    }

    [Fact]
    public void The_names_of_models_keep_their_spelling()
    {
        var text = With().Replace("models:", "MODELS:\n  M: [{ name: other, table: coil, address: 0 }]");

        Assert.Equal("v", BusOf(text).Devices[0].Points[0].Name);
    }

    [Theory]
    [InlineData("Float32", "float REAL f32 single Float_32")]
    [InlineData("Float64", "double lreal F64")]
    [InlineData("UInt16", "word u16 ushort uint16_t")]
    [InlineData("Int16", "s16 i16 short")]
    [InlineData("UInt32", "dword U32 udint")]
    [InlineData("Int32", "dint S32 i32")]
    [InlineData("UInt64", "u64 qword lword ulint")]
    [InlineData("Int64", "s64 i64 lint")]
    public void A_type_may_have_the_name_that_its_manual_gives(string type, string words) =>
        Assert.All(words.Split(' '), word => Assert.Equal(type, $"{PointOf($"table: input, address: 0, type: {word}").Type}"));

    [Theory]
    [InlineData("table: Coils, type: bool", "Coil Bit ABCD")]
    [InlineData("table: discrete_input", "Discrete Bit ABCD")]
    [InlineData("table: Holding Register, type: BOOLEAN, bit: 3", "Holding Bit ABCD")]
    [InlineData("table: input-registers, type: ascii, length: 2, order: ba dc", "Input String BADC")]
    public void So_may_a_table_and_an_order(string keys, string meaning)
    {
        var point = PointOf($"address: 0, {keys}");

        Assert.Equal(meaning, $"{point.Table} {point.Type} {point.Order}");
    }

    [Theory]
    [InlineData("1d", 86_400)]
    [InlineData("5sec", 5)]
    [InlineData("1h30m", 5400)]
    [InlineData("1 hour 2 mins 3.5 Seconds", 3723.5)]
    [InlineData("250MS", 0.25)]
    [InlineData(".5s", 0.5)]
    public void A_time_may_have_several_parts_and_long_units(string time, double seconds) =>
        Assert.Equal(seconds, PointOf($"table: coil, address: 0, every: {time}").Every!.Value.TotalSeconds);

    [Theory]
    [InlineData("1h30")]
    [InlineData("30m1h")]
    [InlineData("1s1s")]
    [InlineData("1M")]
    [InlineData("8d")]
    [InlineData("999999999d")]
    public void A_time_that_is_unclear_or_too_long_is_refused(string time) =>
        Assert.Contains("a time from 1ms to 7d", MistakesOf(With($"table: coil, address: 0, every: {time}")));

    [Theory]
    [InlineData("COM3", Parity.Even, true)]
    [InlineData("{ port: COM3, parity: N, dataBits: 8, stop_bits: 1, dtr: no }", Parity.None, false)]
    [InlineData("{ port: COM3, parity: O, dtr: Yes }", Parity.Odd, true)]
    [InlineData("{ port: COM3, parity: e, DTR: off }", Parity.Even, false)]
    public void A_serial_line_may_be_written_as_on_its_label(string serial, Parity parity, bool dtr) =>
        Assert.Equal(new SerialRoute("COM3", 19_200, parity, StopBits.One) { Dtr = dtr }, BusOf(With(bus: $"serial: {serial}")).Route);

    [Fact]
    public void A_mappings_own_key_wins_over_merged_ones_and_of_those_the_first_in_any_spelling()
    {
        var text = "x-slow: &a { min_interval: 9s, timeout: 2s, maxGap: 5 }\nparts:\n  - &b { Timeout: 3s, weight: 4 }\n"
            + With(device: "<<: [*a, *b], unit: 1, minInterval: 1s, max_gap: ~");

        var device = BusOf(text).Devices[0];

        var rules = device.Rules;
        Assert.Equal((1, 2, 0, 4), (rules.MinInterval!.Value.Seconds, rules.Timeout!.Value.Seconds, rules.MaxGap, device.Weight));
        Assert.Equal("", WarningsOf(text));
    }

    [Fact]
    public void A_value_inside_braces_may_have_an_anchor() =>
        Assert.Equal(7, BusOf(With(device: "weight: &n 7, unit: *n")).Devices[0].Unit);

    [Fact]
    public void A_key_of_ones_own_must_hold_only_anchors_and_one_of_them_should_be_used()
    {
        Assert.Contains("cannot have the key 'mqqt'", MistakesOf($"mqqt: {{ url: &u 'mqtt://b', topic: t }}\n{With()}"));
        Assert.Contains("cannot have the key 'mqqt'", MistakesOf($"a: &a {{ url: 'mqtt://b' }}\nmqqt: *a\n{With()}"));
        Assert.Contains("cannot have the key 'extra'", MistakesOf(With(device: "unit: 1, extra: &e 1")));
        Assert.StartsWith("line 1: The key 'defaults' does nothing", WarningsOf($"defaults: &d {{ timeout: 1s }}\n{With()}"));
    }

    [Theory]
    [InlineData("\n\t\n", "\n")]
    [InlineData("\n \t # note\n", "\n")]
    [InlineData("\n\t#\tnote\n\t\t\n", "\r\n")]
    public void Blank_lines_and_comments_may_have_tabs(string between, string lineEnd)
    {
        const string Text = "\nmodels:\n  m:\n    - name: v\n      table: coil\n      address: 7\nbuses:\n  - name: b\n    tcp: plc\n"
            + "    devices:\n      - { id: d, unit: 1,\n          model: m }\n";

        var bus = BusOf(Text.Replace("\n", between).ReplaceLineEndings(lineEnd) + "\t");

        Assert.Equal(("plc:502", 7), ($"{bus.Route}", bus.Devices[0].Points[0].Address));
    }

    [Fact]
    public void A_tab_inside_a_text_of_several_lines_stays()
    {
        var plant = Read($"{With()}mqtt:\n  url: mqtt://b\n  username: me\n  password: |-\n    a\n    \t# b\n");

        Assert.Equal("a\n\t# b", plant.Broker!.Password);
    }

    [Fact]
    public void Devices_of_one_model_or_of_its_alias_share_one_list_of_values_but_follow_their_own_bus()
    {
        var plant = Read("""
            models: { m: &m [{ name: v, table: coil, address: 0 }], n: *m }
            buses:
              - { name: a, tcp: a, devices: &d [{ id: d, unit: 1, model: m }, { id: e, unit: 2, model: n }] }
              - { name: b, tcp: b, maxGap: 9, devices: *d }
            """);

        var lists = plant.Buses.SelectMany(bus => bus.Devices).Select(device => device.Points);
        Assert.Single(lists.Distinct(ReferenceEqualityComparer.Instance));
        Assert.Equal([0, 9], plant.Buses.Select(bus => bus.Devices[0].Rules.MaxGap));
    }
}
