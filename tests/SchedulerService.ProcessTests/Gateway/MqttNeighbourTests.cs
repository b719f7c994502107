using System.Text.RegularExpressions;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>A gateway beside others, and after its own earlier runs.</summary>
public sealed class MqttNeighbourTests : BrokerFixture
{
    private string Url => $"mqtt://127.0.0.1:{Broker.Port}";

    [Fact]
    public async Task A_restart_clears_the_devices_and_buses_that_left_and_nothing_of_a_stopped_neighbour()
    {
        await RunOnce(["roof/solar"], "/etc/other.yaml");
        await RunOnce(["hall/kept", "hall/gone", "yard/gone"], "/etc/plant.yaml");
        await Broker.Retain("plant/cellar/pump/status", "online");
        await Broker.Retain("plant/hall/door/status", "open");
        using var subscriber = await Broker.Subscribed();

        await using var sender = new RunningSender(Url, ["hall/kept"]);
        await subscriber.Printed(@"(?m)^0 plant/_gateway/\w+/info \r?$");

        var retained = await Broker.Retained();
        var devices = Regex.Matches(retained, @"plant/(\w+/\w+)/status").Select(match => match.Groups[1].Value);
        Assert.Equal(["cellar/pump", "hall/door", "hall/kept", "roof/solar"], devices.Order());
        Assert.Equal(2, Regex.Count(retained, "/info "));
        Assert.DoesNotContain("Warning", sender.Log.Text);
    }

    [Fact]
    public async Task Two_gateways_on_one_topic_name_each_other_and_the_status_is_online_until_the_last_stops()
    {
        await using var first = new RunningSender(Url, ["hall/a"], "/etc/first.yaml");
        using var subscriber = await Broker.Subscribed();
        await subscriber.Printed("hall/a/status online");
        await using var second = new RunningSender(Url, ["yard/a"], "/etc/second.yaml");

        await first.Log.Shows("Another gateway publishes under the topic 'plant': host '.+', file '/etc/second.yaml', buses 'yard'");
        await second.Log.Shows("Another gateway publishes under the topic 'plant': .*first.yaml");
        await second.Stop();
        await subscriber.Printed("(?s)0 plant/status offline.*0 plant/status online");
        await first.Stop();

        await Until(async () => (await Broker.Retained()).Contains("plant/status offline"));
        Assert.Equal(1, Regex.Count(first.Log.Text, "Warning"));
    }

    [Fact]
    public async Task Two_gateways_with_one_client_id_name_each_other()
    {
        await using var first = new RunningSender(Url, ["hall/a"], "/etc/first.yaml", "clientId: twin");
        using var subscriber = await Broker.Subscribed();
        await subscriber.Printed("hall/a/status online");
        await using var second = new RunningSender(Url, ["yard/a"], "/etc/second.yaml", "clientId: twin");

        await first.Log.Shows("Another gateway uses the client id 'twin': .*second.yaml");
        await second.Log.Shows("Another gateway uses the client id 'twin': .*first.yaml");
        await second.Stop();

        await Until(async () => (await Broker.Retained()).Contains("plant/status online"));
    }

    [Fact]
    public async Task Another_program_that_takes_the_status_or_the_client_id_is_noticed()
    {
        await using var sender = new RunningSender(Url, ["hall/a"], moreKeys: "clientId: twin");
        using var subscriber = await Broker.Subscribed();
        await subscriber.Printed("hall/a/status online");

        await Broker.Retain("plant/status", "offline");
        await subscriber.Printed("(?s)0 plant/status offline.*0 plant/status online");
        Assert.Contains("Another client has set plant/status to 'offline'", sender.Log.Text);

        using var thief = Broker.Subscribe("-i", "twin");
        await sender.Log.Shows("Another client may be using the client id 'twin'");
    }

    private async Task RunOnce(string[] devices, string file)
    {
        using var subscriber = await Broker.Subscribed();
        await using var sender = new RunningSender(Url, devices, file);
        await subscriber.Printed($"plant/{devices[^1]}/status online");
        await sender.Stop();
        await subscriber.Printed("0 plant/status offline");
    }
}
