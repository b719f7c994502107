using SchedulerService.Client;

namespace SchedulerService.Tests.Client;

/// <summary>The client against the real service, over a network that the test can break.</summary>
public sealed class GatewayClientTests : IAsyncLifetime, IDisposable
{
    private readonly TestService _service = new();
    private readonly Network _network = new();
    private readonly Deadlines _time = new();

    public async ValueTask InitializeAsync() => await _service.Http.CreateCell("default", k: 2, "greedy", "a", "b", "c");

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    public void Dispose() => _network.Dispose();

    [Fact]
    public async Task Lost_requests_and_replies_count_every_slot_once()
    {
        var (random, ledger) = (new Random(1), new Ledger("default", ["a", "b", "c"]));
        _network.Loses = _ => random.Next(8) == 0;
        using var client = Client();

        for (var plan = await client.StartAsync(Cancellation); ledger.Slot < 100;)
        {
            var outcomes = plan.Devices.Select(id => (Device: id, Delivered: ledger.Slot % 3 > 0)).ToList();
            plan = await client.ReportAsync(outcomes.Select(outcome => new PollOutcome(outcome.Device, outcome.Delivered)), Cancellation);
            ledger.Acknowledged(outcomes, plan.Slot!.Value, plan.Devices);
        }

        await ledger.Audit(_service.Http);
    }

    [Fact]
    public async Task A_conflict_resynchronises()
    {
        using var client = Client();
        await client.StartAsync(Cancellation);
        await _service.Http.Post("slot", Http.Report(40));

        Assert.Equal(41, (await client.ReportAsync([new("a", true)], Cancellation)).Slot);
        Assert.Equal(42, (await client.ReportAsync([new("a", true)], Cancellation)).Slot);
    }

    [Theory]
    [InlineData(100, 12)]
    [InlineData(2, 4)]
    public async Task While_the_service_is_away_it_polls_in_turn_and_then_catches_up(int maxBacklog, int pollsThatArrive)
    {
        using var client = Client(maxBacklog);
        (_network.Loses, _time.PassAtOnce) = (_ => true, true);

        List<SlotPlan> plans = [await client.StartAsync(Cancellation)];
        while (plans.Count <= 6)
        {
            plans.Add(await client.ReportAsync(plans[^1].Devices.Select(id => new PollOutcome(id, true)), Cancellation));
        }

        Assert.All(plans, plan => Assert.True(plan.IsFallback));
        Assert.Equal("ab ca bc ab ca bc ab", string.Join(' ', plans.Select(plan => string.Concat(plan.Devices))));

        (_network.Loses, _time.PassAtOnce) = (_ => false, false);
        await client.FlushAsync(Cancellation);
        Assert.Contains($"outcome=\"delivered\"}} {pollsThatArrive}\n", (await _service.Http.Get("metrics")).Text);
        Assert.Equal(8, (await client.ReportAsync([], Cancellation)).Slot);
    }

    [Fact]
    public async Task It_moves_on_to_the_next_address()
    {
        _network.Loses = request => request.RequestUri!.AbsolutePath.StartsWith("/down/", StringComparison.Ordinal);
        List<Exception> errors = [];
        using var client = new GatewayClient(
            new()
            {
                Addresses = [new(_service.Http.BaseAddress!, "down"), _service.Http.BaseAddress!],
                Time = _time,
                OnError = errors.Add
            }, _network);

        Assert.Equal(1, (await client.StartAsync(Cancellation)).Slot);
        Assert.Single(errors);
    }

    [Fact]
    public async Task A_report_that_is_refused_does_not_hold_up_the_next()
    {
        using var client = Client();
        await client.StartAsync(Cancellation);

        Assert.Equal(1, (await client.ReportAsync([new("", true)], Cancellation)).Slot);
        Assert.Equal(2, (await client.ReportAsync([new("a", true)], Cancellation)).Slot);
    }

    [Fact]
    public async Task A_cell_that_does_not_exist_fails_the_start()
    {
        using var client = new GatewayClient(new() { Addresses = [_service.Http.BaseAddress!], Cell = "typo", Time = _time });

        Assert.Contains("no cell 'typo'", (await Assert.ThrowsAsync<HttpRequestException>(() => client.StartAsync(Cancellation))).Message);
    }

    private GatewayClient Client(int maxBacklog = 100) => new(
        new()
        {
            Addresses = [_service.Http.BaseAddress!],
            Time = _time,
            MaxBacklog = maxBacklog,
            FallbackDevices = ["a", "b", "c"],
            FallbackPolls = 2
        }, _network);

    /// <summary>Asked twice for each request: whether it is lost, and whether its reply is.</summary>
    private sealed class Network() : DelegatingHandler(new SocketsHttpHandler())
    {
        public Func<HttpRequestMessage, bool> Loses { get; set; } = _ => false;

        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var response = Loses(request) ? throw new HttpRequestException("Lost.") : await base.SendAsync(request, cancellationToken);
            return Loses(request) ? throw new IOException("Lost.") : response;
        }
    }

    /// <summary>A clock on which the default deadline passes at once or never, so that no test depends on the machine's speed.</summary>
    private sealed class Deadlines : TimeProvider
    {
        public bool PassAtOnce { get; set; }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            base.CreateTimer(
                callback, state,
                dueTime.TotalMilliseconds switch
                {
                    100 when PassAtOnce => TimeSpan.Zero,
                    100 or > 1000 => Timeout.InfiniteTimeSpan,
                    _ => dueTime
                }, period);
    }
}
