using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Tests.Gateway.Fakes;

namespace SchedulerService.Tests.Gateway;

/// <summary>Each file in <c>Quirks</c> is a plant file, headed by a device's bad habit and by what the gateway must make of it.</summary>
public sealed class QuirkTests
{
    [Theory]
    [InlineData("echo-in-pieces", "a=1300")]
    [InlineData("exception-length", "a=1000")]
    [InlineData("high-unit", "a=58392")]
    [InlineData("reply-length", "a=1000 b=1001 c=1002")]
    [InlineData("reply-unit", "a=1000")]
    [InlineData("transaction-id", "a=1000")]
    [InlineData("scale-factor", "amps=12")]
    [InlineData("silent-register", "power=1000")]
    [InlineData("stray-byte", "a=1000", "a=5000")]
    [InlineData("not-available", "power=1500 energy=65.536", "power=null energy=null")]
    [InlineData("connect-delay", "a=1000")]
    public async Task Every_poll_gives_the_right_values(string file, params string[] readings)
    {
        var (gateway, _) = await Run(file);

        Assert.Equal(readings, gateway.Results.Select(Text).Distinct());
    }

    [Theory]
    [InlineData("reply-length", "length field 6 in place of 9")]
    [InlineData("reply-unit", "unit id 0 in place of 1")]
    [InlineData("transaction-id", "transaction id 0 in place of 1")]
    public async Task Without_lenient_the_message_names_the_field_what_came_in_it_and_the_key(string file, string fault)
    {
        var (gateway, _) = await Run(file, text => text.Replace("lenient: true", ""));

        Assert.All(gateway.Results, result => Assert.Equal(Cause.WrongReply, result.Failure?.Cause));
        Assert.Matches($"^holding address.*{fault}.*'lenient: true'", gateway.Results[0].Failure!.Reason);
    }

    [Theory]
    [InlineData("exception-length", "holding address 100: exception 0x02")]
    [InlineData("silent-register", "holding address 500: no answer within 300 ms")]
    public async Task A_value_that_is_not_served_is_logged_once_and_then_seldom_asked_for(string file, string reason)
    {
        var (gateway, server) = await Run(file);

        Assert.Contains(reason, Assert.Single(gateway.Logged));
        Assert.InRange(server.Requests.Count(asked => asked.Request.Address > 0), 2, 5);
    }

    [Fact]
    public async Task Readings_resume_at_the_first_poll_after_a_busy_spell()
    {
        var (gateway, _) = await Run("busy");

        Assert.Contains(gateway.Results, result => result.Failure?.Cause == Cause.Busy);
        Assert.InRange(gateway.Of(unit: 1, from: 2).First(result => result.IsRead).At, 9, 9.25);
    }

    [Fact]
    public async Task A_device_that_needs_a_delay_after_connecting_is_read_every_three_seconds()
    {
        var (gateway, server) = await Run("connect-delay");

        Assert.Equal(5, gateway.Results.Count(result => result.IsRead));
        Assert.True(server.Connections > 1);
    }

    [Fact]
    public async Task A_late_reply_under_a_new_transaction_id_is_never_published_as_another_value()
    {
        var (gateway, _) = await Run("late-relabelled");

        var readings = gateway.Results.Where(result => result.IsRead).Select(Text).ToList();
        Assert.Equal(["a=1000 b=1100"], readings.Distinct());
        Assert.True(readings.Count >= 5);
        Assert.Contains(gateway.Results, result => !result.IsRead);
    }

    [Fact]
    public async Task After_a_passing_exception_neighbours_come_from_one_request_again()
    {
        var (gateway, server) = await Run("split-for-good");

        var readings = gateway.Results.Where(result => result.IsRead).Select(Text).Distinct();
        Assert.Equal(["watts=25000 watts_sf=-1", "watts=2500 watts_sf=0"], readings);
        Assert.All(server.Requests.Where(asked => asked.At > 1.3), asked => Assert.Equal(2, asked.Request.Count));
    }

    [Fact]
    public void The_check_notes_that_a_high_unit_is_reserved() =>
        Assert.Contains("248 to 255", Assert.Single(PlantText.Read(TextOf("high-unit")).Warnings).Text);

    private static string Text(Result result) => result.Failure?.Reason
        ?? string.Join(' ', result.Values.Select(value => FormattableString.Invariant($"{value.Key}={value.Value ?? "null"}")));

    private static string TextOf(string file) =>
        File.ReadAllText(Path.Combine(Root, "tests", "SchedulerService.Tests", "Gateway", "Quirks", $"{file}.yaml"));

    private static async Task<(PlainGateway Gateway, QuirkyServer Server)> Run(string file, Func<string, string>? edit = null)
    {
        var text = TextOf(file);
        var header = text.Split('\n', StringSplitOptions.TrimEntries);
        Bus bus = PlantText.Read(edit?.Invoke(text) ?? text).Buses[0];
        var server = new QuirkyServer(!bus.Route.IsRtu ? Transport.Tcp : bus.Route.IsNetwork ? Transport.RtuOverTcp : Transport.Serial);
        MockFlags.Apply(header[0], server);

        using var gateway = new PlainGateway(server, bus);
        await gateway.RunUntil(int.Parse(header[1]["# seconds: ".Length..], provider: null));
        return (gateway, server);
    }
}
