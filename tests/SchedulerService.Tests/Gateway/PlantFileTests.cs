using System.IO.Ports;
using System.Text.RegularExpressions;
using SchedulerService.Cli.Commands;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Simulation;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;
using SchedulerService.Tests.Cli;
using SchedulerService.Tests.Gateway.Fakes;

namespace SchedulerService.Tests.Gateway;

public sealed class PlantFileTests
{
    private const string Good = """
        mqtt: { url: "mqtts://me:p%40ss@broker", topic: plant/ }
        models:
          meter:
            - &power { name: power, table: holding, address: 0100, type: float32, order: CDAB, scale: 0.1 }
            - { <<: *power, name: peak, address: 0x9C41 }
            - { name: relay, table: coil, address: 3 }
        buses:
          - name: hall
            serial: { port: /dev/ttyUSB0, baud: 9600, parity: none }
            timeout: 180ms
            minInterval: 1.5s
            devices:
              - { id: 007, unit: 1, model: meter, weight: 2, minInterval: 1min }
              - { id: 1e3, unit: 010, model: meter }
        """;

    [Fact]
    public void A_file_means_what_it_says()
    {
        var plant = Read(Good);

        var bus = Assert.Single(plant.Buses);
        Assert.Equal(("broker", 8883, "me", "p@ss"), (plant.Broker!.Host, plant.Broker.Port, plant.Broker.Username, plant.Broker.Password));
        Assert.Equal(("plant", "broker:8883"), (plant.Topic, plant.Broker.ToString()));
        Assert.Equal(new SerialRoute("/dev/ttyUSB0", 9600, Parity.None, StopBits.Two), bus.Route);
        Assert.Equal(4.01, bus.Route.FrameGap.TotalMilliseconds, precision: 2);
        Assert.Equal(["007 1 2 2401", "1e3 10 1 61"], bus.Devices.Select(each => $"{each.Id} {each.Unit} {each.Weight} {MinSlots(each)}"));
        Assert.Equal([100, 40001, 3], bus.Devices[0].Points.Select(point => point.Address));
        Assert.Equal((ByteOrder.CDAB, 0.1m), (bus.Devices[0].Points[1].Order, bus.Devices[0].Points[1].Scale));

        int? MinSlots(Device device) => device.Rules.MinSlots(bus.Slot);
    }

    [Fact]
    public void Every_mistake_is_listed_at_once_with_its_line()
    {
        var found = Assert.Throws<MistakesException>(() => Read("""
            models:
              meter:
                - { name: a, table: holding, address: 40001, type: int16 }
                - { name: a, table: input, address: 65535, type: int32 }
                - { name: c, table: coil, address: 1, scale: 2 }
                - { name: d, table: holding, adress: 1, type: flaot }
            buses:
              - name: hall
                tcp: plc:502
                timeout: 180
                tcp: plc:503
                devices:
                  - { id: m, unit: 1, model: meter, minInterval: 2s, maxInterval: 1s }
                  - { id: M, unit: 1, model: metre }
              - { name: a/b, rtuOverTcp: "${AOI_TEST_UNSET}", devices: [{ id: m, unit: 256, model: meter }] }
            """));

        (int Line, string Part)[] expected =
        [
            (3, "40001 is probably holding address 0"), (4, "past the last address"), (4, "already used on line 3"), (5, "no meaning"),
            (6, "the key 'adress'"), (6, "needs 'address'"), (6, "not 'flaot'"), (10, "with its unit"), (11, "already on line 9"),
            (13, "above the maxInterval"), (14, "'M' is already used"), (14, "'metre' is not among"), (14, "unit: '1' is already used"),
            (15, "name: Expected"), (15, "AOI_TEST_UNSET is not set"), (15, "not '256'"),
        ];
        Assert.Equal(expected.Select(each => each.Line), found.Mistakes.Select(each => each.Line));
        Assert.All(expected, each => Assert.Matches($"line {each.Line}: .*{each.Part}", found.Message));
    }

    [Theory]
    [InlineData("mqtt: { url: 'http://me:hunter2@broker' }")]
    [InlineData("mqtt: { url: 'mqtt://broker', username: me, password:hunter2 }")]
    [InlineData("mqtt: { url: 'mqtt://broker', username: me, password: a,hunter2 }")]
    [InlineData("mqtt: { url: 'mqtt://broker', password: hunter2 }")]
    [InlineData("mqtt: { url: 'mqtt://broker', username: me, password: *hunter2 }")]
    [InlineData("mqtt: { url: 'mqtt://broker', username: me, password: 'hunter2 }")]
    public void No_mistake_shows_a_password(string line)
    {
        var found = Assert.Throws<MistakesException>(() => Read($"{Good[Good.IndexOf("models", StringComparison.Ordinal)..]}\n{line}"));

        Assert.DoesNotContain("hunter2", found.Message);
    }

    [Fact]
    public void A_mutated_file_is_read_or_has_mistakes()
    {
        string[] splinters =
        [
            "\n", "  ", "\t", ":", ": ", ",", "-", "- ", "{", "}", "[", "]", "\"", "'", "*power", "&a ", "*", "!", "!!int ", "|", ">", "?",
            "#", "%", "---\n", "<<: ", "~", "0x", "-1", "99999999999999999999", "1e99", "\0", "\\U99999999", "\\ud800", "😀", "${", "@",
        ];
        var random = new Random(13);
        var read = 0;
        for (var run = 0; run < 20_000 * FuzzEffort; run++)
        {
            var text = Good;
            for (var cuts = random.Next(1, 4); cuts > 0; cuts--)
            {
                var at = random.Next(text.Length);
                text = text[..at] + splinters[random.Next(splinters.Length)] + text[Math.Min(text.Length, at + random.Next(6))..];
            }

            var failure = Record.Exception(() => Assert.All(Read(text).Buses.SelectMany(bus => bus.Devices), AssertSound));
            if (failure is not (null or MistakesException))
            {
                Assert.Fail($"{text}\n{failure}");
            }

            read += failure is null ? 1 : 0;
        }

        Assert.True(read > 100);

        static void AssertSound(Device device)
        {
            Assert.InRange(device.Unit, 1, byte.MaxValue);
            Assert.True(Core.Devices.DeviceId.TryParse(device.Id, out _, out _));
            Assert.All(device.Points, point => Assert.InRange(point.Address, 0, ReadRequest.Addresses - point.Count));
        }
    }

    [Fact]
    public async Task The_example_passes_the_check_and_can_be_read_with_no_hardware()
    {
        var example = Path.Combine(Root, "examples", "plant.yaml");

        Assert.Contains("no mistakes", await Tool.Succeed("poll", example, "--check"));
        // The simulation's clock stands still at the start, when only charger-2 is away. No busy machine makes the others time out.
        var text = await File.ReadAllTextAsync(example, Cancellation);
        var patient = Regex.Replace(text, "id: (?!charger-2)", "timeout: 1min, id: ");
        using var simulated = new SimulatedPlant(Read(patient), new FakeClock());
        using var output = new StringWriter();
        var exitCode = await PlantReports.ReadOnceAsync(simulated.Plant, output, Cancellation);

        var table = output.ToString();
        Assert.Equal(1, exitCode);
        Assert.Matches(@"charger-2 .* no answer within 1000 ms", table);
        Assert.Matches(@"voltage +\| +2[23]\d", table);
        Assert.Matches(@"solar .* inverter\.W +\| +[34]\d{3} \| W", table);
        Assert.Matches(@"heat-pump .* setpoint +\| +21(\.0)? \| °C", table);
    }

    [Fact]
    public async Task The_command_names_the_file_and_the_line_and_refuses_a_huge_file()
    {
        using var folder = new TempFolder();

        await Tool.Fail("bad.yaml, line 2: ", "poll", folder.Write("bad.yaml", "models:\n\tmeter: []"));
        await Tool.Fail("limit of 4 MiB", "poll", folder.Write("huge.yaml", new string('#', 5 << 20)));
        await Tool.Fail("nested over 16 deep", "poll", folder.Write("deep.yaml", string.Concat(Enumerable.Repeat("- ", 100_000))));
    }

    private static Plant Read(string text) => PlantReader.Read(text, folder: ".");
}
