using static SchedulerService.Tests.Gateway.PlantText;

namespace SchedulerService.Tests.Gateway;

/// <summary>A slip of the hand gives one message, which names its cause and its line.</summary>
public sealed class PlantCauseTests
{
    private const string InBlocks = """
        models:
          m:
            - name: v
              table: input
              address: 0
              type: u16
              scale: 0.1
        buses:
          - name: b
            tcp: plc
            devices:
              - id: d
                unit: 2
                model: m
                label: Hall
        """;

    [Theory]
    [InlineData("type: u16, scale: 0,1", "scale: .*a decimal point")]
    [InlineData("offset: -273,15, type: u16", "offset: .*a decimal point")]
    [InlineData("type: u16, every: 1,5s", "every: .*a decimal point")]
    [InlineData("type: u16, offset: 1,000,000", "offset: .*no comma")]
    [InlineData("type: u16, scale: '0,1'", "scale: .*a decimal point")]
    [InlineData("type: int", "type: The size of 'int' is unclear. Write int16")]
    [InlineData("type: Unsigned Int", "type: .*Write uint16")]
    [InlineData("type: long", "type: .*unclear")]
    public void In_a_value(string keys, string cause) => AssertOne(2, cause, With($"table: input, address: 0, {keys}"));

    [Theory]
    [InlineData("unit: 1, label: Hall, north", "label: .*put the value in quotes")]
    [InlineData("label: Zähler 😀, north, north, unit: 1", "label: .*put the value in quotes")]
    [InlineData("unit: 1, label: Boiler, Weight", "label: .*put the value in quotes")]
    [InlineData("label: 😀 Zähler, unit: 1, typo: ", "A device cannot have a key without a value")]
    [InlineData("unit:2", "unit: A key needs a colon and then a space")]
    [InlineData("Unit = 2", "unit: A key needs a colon and then a space")]
    [InlineData("unit: ${UNIT}", @".*with \$\{NAME\} needs quotes")]
    [InlineData("unit: 1, label: @home", ".*starts with one of @")]
    [InlineData("unit: 1, <<: [a]", "'<<' needs an alias")]
    public void In_a_device(string keys, string cause) => AssertOne(5, cause, With(device: keys));

    [Theory]
    [InlineData("tcp: [::1]:502", ".*IPv6 address needs quotes")]
    [InlineData("tcp: ${HOST}:502", @".*with \$\{NAME\} needs quotes")]
    [InlineData("tcp:plc:502", "tcp: A key needs a colon and then a space")]
    [InlineData("serial:COM3", "serial: A key needs a colon and then a space")]
    [InlineData("serial: port:COM3", "port: A key needs a colon and then a space")]
    [InlineData("serial: \"\\\\.\\COM10\"", ".*Windows path in single quotes")]
    public void In_a_bus(string keys, string cause) => AssertOne(4, cause, With(bus: keys));

    [Theory]
    [InlineData("scale: 0.1", "scale: 0,1", 7, "scale: .*a decimal point")]
    [InlineData("tcp: plc", "tcp: [::1]:502", 10, ".*IPv6 address needs quotes")]
    [InlineData("tcp: plc", "tcp: [fe80::1]", 10, @".*""\[::1\]"", needs quotes")]
    [InlineData("name: b", "name: Halle Süd", 9, @"name: .*It cannot hold ' ' \(U\+0020\)")]
    [InlineData(InBlocks, "# Nothing yet", 1, "The file is empty")]
    [InlineData("unit: 2", "unit:2", 13, ".*a colon and then a space")]
    [InlineData("id: d", "id:d", 12, ".*a colon and then a space")]
    [InlineData("label: Hall", "label:Hall", 15, ".*a colon and then a space")]
    [InlineData("label: Hall", "label: Hall: north", 15, ".*with a colon and a space in it needs quotes")]
    [InlineData("        unit", "\tunit", 13, ".*not tabs")]
    [InlineData("unit: 2", "unit:\u00A02", 13, ".*no-break space")]
    public void In_a_file_without_braces(string right, string wrong, int line, string cause) =>
        AssertOne(line, cause, InBlocks.Replace(right, wrong));

    [Fact]
    public void The_rest_of_a_label_that_happens_to_be_a_key_gets_a_warning() =>
        Assert.StartsWith("line 5: 'weight' has no colon", WarningsOf(With(device: "unit: 1, label: Scales, weight")));

    [Fact]
    public void Aliases_cannot_make_the_check_endless()
    {
        var buses = string.Concat(Enumerable.Range(1, 255).Select(n => $"  - {{ name: b{n}, tcp: h{n}, timeout: {n}ms, devices: *d }}\n"));
        var padded = $"d: &d [{{ id: d, model: m, unit: {new string('0', 200_000)}1, weight: {new string('0', 200_000)}1 }}]\n";
        var crowded = With().Replace("devices: [", $"devices: [{string.Concat(Enumerable.Repeat("{}, ", 256))}");
        var merged = $"a: &a {{ {string.Join(", ", Enumerable.Range(0, 1000).Select(number => $"k{number}: 1"))} }}\n";

        Assert.Contains("the file is too large", MistakesOf(padded + With() + buses));
        Assert.Contains("over 1000000 keys", MistakesOf($"{merged}b: {{ <<: [{string.Join(", ", Enumerable.Repeat("*a", 1001))}] }}"));
        Assert.Contains("at most 256 devices", MistakesOf(crowded));
    }

    private static void AssertOne(int line, string cause, string text) =>
        Assert.Matches($@"^line {line}: {cause}[^\n]*\z", MistakesOf(text));
}
