using SchedulerService.Gateway.Plants;
using SchedulerService.Tests.Gateway.Fakes;
using static SchedulerService.Tests.Gateway.Fakes.PlainGateway;

namespace SchedulerService.Tests.Gateway;

/// <summary>Devices that refuse or ignore some requests, polled five times a second.</summary>
public sealed class PartTests
{
    private static readonly PollRules Rules = new() { MinInterval = TimeSpan.FromMilliseconds(200) };

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_register_that_is_refused_or_ignored_is_singled_out_and_then_rarely_asked_for(bool isRefused)
    {
        var server = Server(asked => !Touches(asked, 5) ? asked.Data() : isRefused ? asked.Exception(2) : null);
        using var gateway = new PlainGateway(server, units: 1, Registers([.. Enumerable.Range(0, 8), 100]), Rules);

        await gateway.RunUntil(300);

        Assert.All(gateway.Of(1, from: isRefused ? 0 : 20), poll => Assert.Equal("0 1 2 3 4 6 7 100", string.Join(' ', poll.Values.Keys)));
        Assert.Equal("5", Assert.Single(gateway.Reader(1).Unserved).Point.Name);
        Assert.InRange(server.Requests.Count(asked => asked.At > 120 && Touches(asked, 5)), 2, 4);
        Assert.Empty(gateway.WrongValues());
    }

    [Fact]
    public async Task The_list_of_unserved_values_is_kept_between_changes_and_empties_when_the_value_is_served_again()
    {
        var server = Server(asked => Touches(asked, 5) && asked.At < 100 ? asked.Exception(2) : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers(Enumerable.Range(0, 8)), Rules);
        await gateway.RunUntil(40);
        var unserved = gateway.Reader(1).Unserved;

        await gateway.RunUntil(50);
        Assert.Equal("5", Assert.Single(unserved).Point.Name);
        Assert.Same(unserved, gateway.Reader(1).Unserved);

        await gateway.RunUntil(130);
        Assert.Empty(gateway.Reader(1).Unserved);
    }

    [Fact]
    public async Task A_first_block_that_is_never_answered_does_not_make_the_device_seem_absent()
    {
        var server = Server(asked => asked.Request.Address < 100 ? null : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers([.. Enumerable.Range(0, 40), 100]), Rules);

        await gateway.RunUntil(300);

        Assert.All(gateway.Results.Skip(2), poll => Assert.Equal(["100"], poll.Values.Keys));
        Assert.InRange(server.Requests.Count(asked => asked.At > 120 && asked.Request.Address < 100), 2, 8);
    }

    [Theory]
    [InlineData(0, 10)]
    [InlineData(5, 5.5)]
    [InlineData(5, 200)]
    public async Task However_long_everything_was_refused_the_next_poll_is_one_request_again(double from, double until)
    {
        var server = Server(asked => asked.At >= from && asked.At < until ? asked.Exception(2) : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers(Enumerable.Range(0, 40)), Rules);

        await gateway.RunUntil(until + 10);

        Assert.All(gateway.Of(1, from: until), poll => Assert.Equal(40, poll.Values.Count));
        Assert.All(server.Requests.Where(asked => asked.At > until + 1), asked => Assert.Equal(40, asked.Request.Count));
    }

    [Fact]
    public async Task A_passing_refusal_beside_a_lasting_one_leaves_no_more_requests_than_before()
    {
        var server = Server(asked => Touches(asked, 5) || asked.At is > 20 and < 30 ? asked.Exception(2) : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers(Enumerable.Range(0, 32)), Rules);

        await gateway.RunUntil(50);

        var before = server.Requests.Count(asked => asked.At is > 10 and < 20);
        Assert.InRange(server.Requests.Count(asked => asked.At is > 40 and < 50), 1, before + 5);
        Assert.All(gateway.Of(1, from: 31), poll => Assert.Equal(31, poll.Values.Count));
    }

    [Fact]
    public async Task A_request_that_is_too_long_for_the_device_stays_split_and_logs_nothing()
    {
        var server = Server(asked => asked.Request.Count > 10 ? asked.Exception(3) : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers(Enumerable.Range(0, 40)), Rules);

        await gateway.RunUntil(240);

        Assert.All(gateway.Results, poll => Assert.Equal(40, poll.Values.Count));
        Assert.InRange(server.Requests.Count(asked => asked.At > 120 && asked.Request.Count > 10), 3, 9);
        Assert.Empty(gateway.Logged);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_busy_reply_or_a_lost_one_within_a_poll_costs_no_value(bool isBusy)
    {
        var reads = 0;
        var server = Server(asked => !Touches(asked, 100) || ++reads % 7 != 0 ? asked.Data() : isBusy ? asked.Exception(6) : null);
        using var gateway = new PlainGateway(server, units: 1, Registers(0, 100, 101), Rules);

        await gateway.RunUntil(60);

        Assert.All(gateway.Results, poll => Assert.Equal(3, poll.Values.Count));
    }

    [Fact]
    public async Task An_absent_device_costs_one_request_a_poll_and_is_read_whole_when_it_returns()
    {
        var server = Server(asked => asked.At is > 5 and < 50 ? null : asked.Data());
        using var gateway = new PlainGateway(server, units: 1, Registers(0, 100, 200), Rules);

        await gateway.RunUntil(60);

        Assert.Equal(gateway.Of(1, from: 10).Count(poll => poll.Start < 40), server.Requests.Count(asked => asked.At is >= 10 and < 40));
        Assert.All(gateway.Of(1, from: 50), poll => Assert.Equal(3, poll.Values.Count));
        Assert.Empty(gateway.Logged);
    }

    [Fact]
    public async Task A_device_that_goes_away_in_the_middle_of_a_poll_gives_no_partial_reading()
    {
        var reads = 0;
        using var gateway = new PlainGateway(Server(asked => ++reads <= 7 ? asked.Data() : null), units: 1, Registers(0, 100, 200), Rules);

        await gateway.RunUntil(1);

        Assert.Equal([3, 3, 0], gateway.Results.Select(poll => poll.Values.Count));
    }

    private static bool Touches(Asked asked, int address) => asked.Request.Address <= address && address < asked.Request.End;

    private static QuirkyServer Server(Func<Asked, byte[]?> serve) => new(Transport.Tcp) { Serve = serve };
}
