using System.Text.RegularExpressions;
using static SchedulerService.ProcessTests.Gateway.MqttPlant;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>What the broker sees when the plant file is read again.</summary>
public sealed class MqttReloadTests : BrokerFixture
{
    private const string Keys = "topic: plant, homeAssistant: true";

    [Fact]
    public async Task The_connection_stays_while_buses_come_and_go_and_what_left_is_cleared_for_good()
    {
        using var subscriber = await Broker.Subscribed();
        await using var plant = new MqttPlant(Broker.Section(Keys) + Sections("hall/kept roof/kept roof/gone yard/gone"));
        await subscriber.Printed("(?s)(0 homeassistant/device/.*){4}");
        await Answered(subscriber, "plant");

        for (var count = 1; count <= 200; count++)
        {
            plant.Note("n", count);
            if (count == 100)
            {
                plant.Reload(Broker.Section(Keys) + Sections("hall/kept roof/kept shed/new"));
            }
        }

        await subscriber.Printed("\"n\":200");
        await subscriber.Printed("plant/shed/new/status online");
        await subscriber.Printed("homeassistant/device/aoi_new_");
        var readings = Regex.Matches(subscriber.Output, @"""n"":(\d+)").Select(match => match.Groups[1].Value);
        Assert.Equal(Enumerable.Range(1, 200).Select(count => $"{count}"), readings);
        Assert.Equal(1, Regex.Count(subscriber.Output, "0 plant/status "));
        await AssertRetainsOnlyWhatStayed();

        Broker.Dispose();
        await Broker.Start();
        await Until(async () => Regex.Count(await Broker.Retained(), "/status online|/config ") >= 7);
        await AssertRetainsOnlyWhatStayed();

        async Task AssertRetainsOnlyWhatStayed()
        {
            var retained = await Broker.Retained();
            Assert.DoesNotContain("gone", retained);
            Assert.Equal((4, 3), (Regex.Count(retained, "/status online"), Regex.Count(retained, "/config ")));
            Assert.Contains("""["hall","roof","shed"]""", Assert.Single(Regex.Matches(retained, "/info .*")).Value);
        }
    }

    [Fact]
    public async Task A_new_topic_leaves_only_the_old_status_behind()
    {
        using var subscriber = await Broker.Subscribed();
        await using var plant = new MqttPlant(Broker.Section(Keys) + Sections("hall/a"));
        await Answered(subscriber, "plant");

        plant.Reload(Broker.Section("topic: works, homeAssistant: true") + Sections("hall/a"));
        plant.Note("n", 1);

        await subscriber.Printed(@"0 works/hall/a \{");
        await subscriber.Printed("works/hall/a/value/n 1");
        await Answered(subscriber, "works");
        var retained = (await Broker.Retained()).Split('\n');
        Assert.Equal(["1 plant/status offline"], retained.Where(line => line.Contains("plant/")).Select(line => line.TrimEnd()));
        Assert.Single(retained, line => line.Contains("/config "));
    }

    [Fact]
    public async Task Readings_statuses_and_configs_go_to_a_newBroker_and_then_to_the_standard_output()
    {
        using var folder = new TempFolder();
        using var other = new Mosquitto(folder);
        await other.Start();
        using var before = await Broker.Subscribed();
        using var after = await other.Subscribed();
        await using var plant = new MqttPlant(Broker.Section(Keys) + Sections("hall/a"));
        await before.Printed("plant/hall/a/status online");

        plant.Reload(other.Section(Keys) + Sections("hall/a"));
        plant.Note("n", 1);
        plant.Note("n", 2);

        await before.Printed("0 plant/status offline");
        await after.Printed("(?s)\"n\":1.*\"n\":2");
        await after.Printed("plant/hall/a/status online");
        await after.Printed(@"/config \{");

        plant.Reload(Sections("hall/a"));
        plant.Note("n", 3);
        await after.Printed("0 plant/status offline");
        await plant.Stop();
        Assert.Matches(@"\A\{.*""n"":3\}\}\n\z", plant.Output.ToString());
        Assert.Equal(0, plant.Outbox.Dropped);
    }

    /// <summary>Once the gateway has answered a command, it has also heard all that the broker sent it before.</summary>
    private async Task Answered(Child subscriber, string topic)
    {
        await subscriber.Printed($"0 {topic}/status online");
        await Broker.Publish($"{topic}/hall/x/set/n", "1");
        await subscriber.Printed($"{topic}/hall/x/result");
    }
}
