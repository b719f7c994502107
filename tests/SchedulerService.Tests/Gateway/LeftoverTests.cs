using Microsoft.Extensions.Logging.Abstractions;
using SchedulerService.Gateway.Mqtt;

namespace SchedulerService.Tests.Gateway;

/// <summary>Which retained topics a gateway takes for its own.</summary>
public sealed class LeftoverTests
{
    private static readonly GatewayInfo Self = GatewayInfo.OfThisProcess("id", "/etc/a.yaml", ["hall"]);

    private readonly Leftovers _leftovers = new(Self, "p", ["p/hall/kept"]);

    [Theory]
    [InlineData("id", "/etc/moved.yaml", "hall yard", false, "hall yard")]
    [InlineData("old-id", "/etc/a.yaml", "yard", false, "hall yard")]
    [InlineData("other", "/etc/b.yaml", "yard", false, "hall")]
    [InlineData("other", "/etc/b.yaml", "hall", false, "")]
    [InlineData("id", "/etc/a.yaml", "hall yard", true, "")]
    [InlineData("old-id", "/etc/a.yaml", "yard", true, "hall")]
    public void A_bus_is_cleared_only_if_it_is_or_was_this_gateways_alone(string id, string file, string buses, bool runs, string cleared)
    {
        var other = new Neighbour("p/_gateway/x/info", GatewayInfo.OfThisProcess(id, file, buses.Split(' ')), runs);

        var statuses = _leftovers.StatusesAmong(Retained("hall/kept", "hall/gone", "yard/gone", "roof/gone"), [other]);

        Assert.Equal(cleared.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(bus => $"p/{bus}/gone/status"), statuses);
        Assert.Equal(cleared == "hall yard" ? [other.Topic] : [], _leftovers.InfosAmong([other]));
    }

    [Fact]
    public void What_only_looks_like_a_status_is_left_alone()
    {
        Message[] retained = [.. Retained("hall/annex"), new("p/hall/annex/_gateway/x/info", "{}"), new("p/hall/door/status", "open")];

        Assert.Empty(_leftovers.StatusesAmong(retained, []));
    }

    [Fact]
    public void Gateways_that_are_fed_through_pipes_are_not_taken_for_each_other() =>
        Assert.False(GatewayInfo.OfThisProcess("a", "", ["hall"]).IsSameGatewayAs(GatewayInfo.OfThisProcess("b", "", ["yard"])));

    [Fact]
    public void An_earlier_run_turns_out_to_be_a_twin_when_it_writes_again()
    {
        var neighbours = new Neighbours(Self, "p", NullLogger.Instance);
        var twin = Self with { Run = "other" };

        neighbours.Hear(twin.ToMessage("p"), twin);
        neighbours.Hear(Self.ToMessage("p") with { IsRetained = false }, Self);
        neighbours.Hear(twin.ToMessage("p"), twin);
        Assert.False(Assert.Single(neighbours.All).HasRunBeside);

        neighbours.Hear(twin.ToMessage("p"), twin with { Connection = 2 });
        Assert.True(Assert.Single(neighbours.All).HasRunBeside);
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("{}")]
    [InlineData("""{"clientId":null,"host":"","file":"","buses":[],"installation":"","run":"","connection":1}""")]
    [InlineData("""{"clientId":"","host":"","file":"","buses":[null],"installation":"","run":"","connection":1}""")]
    public void A_damaged_info_is_ignored(string payload) => Assert.Null(GatewayInfo.Parse(payload));

    private static Message[] Retained(params string[] devices) =>
        Array.ConvertAll(devices, device => new Message($"p/{device}/status", "online", IsRetained: true));
}
