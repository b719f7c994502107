using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using static SchedulerService.ProcessTests.Gateway.MqttPlant;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>The messages for Home Assistant on a real broker. Home Assistant itself is not run.</summary>
public sealed class MqttDiscoveryTests : BrokerFixture
{
    private string On => Broker.Section("topic: plant, homeAssistant: true");

    [Fact]
    public async Task Configs_and_values_are_sent_at_the_start_at_each_birth_and_after_a_restart_of_theBroker()
    {
        using var first = await Broker.Subscribed();
        await using var plant = new MqttPlant(On + Sections("hall/a+b", "inverter.W a/b"));
        plant.Note("inverter.W", 12.5m);
        plant.Note("a/b", null);
        await first.Printed(@"(?s)/config \{.*0 plant/hall/a%2Bb/value/a%2Fb None");

        var config = JsonNode.Parse(Regex.Match(await Broker.Retained(), @"1 homeassistant/device/[\w-]+/config (.*)").Groups[1].Value)!;
        Assert.Equal(["device", "origin", "availability", "availability_mode", "components"], config.AsObject().Select(each => each.Key));
        Assert.Equal("""[{"topic":"plant/status"},{"topic":"plant/hall/a%2Bb/status"}]""", config["availability"]!.ToJsonString());
        Assert.Equal("all", (string?)config["availability_mode"]);
        Assert.Equal("plant/hall/a%2Bb/value/inverter.W", (string?)config["components"]![0]!["state_topic"]);

        await Broker.Publish("homeassistant/status", "online");
        await first.Printed(@"(?s)homeassistant/status online.*/config \{.*0 plant/hall/a%2Bb/value/inverter\.W 12\.5");

        Broker.Dispose();
        await Broker.Start();
        using var second = Broker.Subscribe();
        await second.Printed(@"homeassistant/device/aoi_a_2Bb_\w+/config \{");
    }

    [Fact]
    public async Task A_restart_removes_the_devices_buses_and_values_that_left_and_nothing_of_others()
    {
        await Broker.Retain("homeassistant/device/lamp/config", "{}");
        await RunOnce(On + Sections("roof/neighbour"), "/etc/other.yaml");
        await RunOnce(Broker.Section("topic: plant-simulated, homeAssistant: true") + Sections("hall-simulated/simulated"));
        await RunOnce(On + Sections("hall/kept hall/gone yard/gone", "n old"));
        await Broker.Retain("plant/hall/gone/status", "");
        await Broker.Retain("plant/hall/unheard/status", "online");
        using var subscriber = await Broker.Subscribed();

        await using var plant = new MqttPlant(On + Sections("hall/kept"));

        await subscriber.Printed("""0 homeassistant/device/aoi_kept_.*"sensor-old_\w+":\{"platform":"sensor"\}""");
        await subscriber.Printed(@"(?s)(0 homeassistant/device/aoi_gone_\w+/config \r?\n.*){2}");
        await subscriber.Printed(@"0 homeassistant/device/aoi_unheard_\w+/config \r?\n");
        var retained = await Broker.Retained();
        Assert.Equal(["kept", "lamp", "neighbour", "simulated"], DevicesIn(retained));
        Assert.DoesNotContain("sensor-old", retained);
    }

    [Fact]
    public async Task A_restart_without_the_key_removes_all_devices()
    {
        await RunOnce(On + Sections("hall/a"));
        using var subscriber = await Broker.Subscribed();

        await using var plant = new MqttPlant(Broker.Section() + Sections("hall/a"));
        plant.Note("n", 1);

        await subscriber.Printed(@"0 homeassistant/device/aoi_a_\w+/config \r?\n");
        Assert.DoesNotContain("0 plant/hall/a/value/", subscriber.Output);
    }

    [Fact]
    public async Task A_reload_turns_discovery_on_and_off_over_the_same_connection()
    {
        using var subscriber = await Broker.Subscribed();
        await using var plant = new MqttPlant(Broker.Section() + Sections("hall/a"));
        plant.Note("n", 7);
        await subscriber.Printed("plant/hall/a/status online");

        plant.Reload(On + Sections("hall/a"));
        await subscriber.Printed(@"(?s)/config \{.*value/n 7");
        await Broker.Publish("homeassistant/status", "online");
        await subscriber.Printed(@"(?s)homeassistant/status online.*/config \{");
        plant.Reload(Broker.Section() + Sections("hall/a"));
        await subscriber.Printed(@"/config \r?\n");

        Assert.Empty(DevicesIn(await Broker.Retained()));
        Assert.Equal(1, Regex.Count(subscriber.Output, "0 plant/status "));
    }

    private static IEnumerable<string> DevicesIn(string retained) =>
        Regex.Matches(retained, "1 homeassistant/device/(?:aoi_)?([a-z]+)").Select(match => match.Groups[1].Value).Order();

    private async Task RunOnce(string text, string file = "/etc/plant.yaml")
    {
        using var subscriber = await Broker.Subscribed();
        await using var plant = new MqttPlant(text, file);
        await subscriber.Printed($@"(?s)(0 homeassistant/device/.*){{{Regex.Count(text, "model: m")}}}");
        await plant.Stop();
        await subscriber.Printed(@"0 [\w-]+/status offline");
    }
}
