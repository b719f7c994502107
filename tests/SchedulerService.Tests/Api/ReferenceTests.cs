using SchedulerService.Core.Simulation;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Api;

public sealed class ReferenceTests : IAsyncDisposable
{
    private readonly TestService _service = new();

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task Every_reference_index_is_met()
    {
        List<(double Whittle, double WhittleLike)> errors = [];
        foreach (var row in ReferenceValues.Indices)
        {
            var answer = await _service.Http.Get(FormattableString.Invariant(
                $"index?alpha={row.Link.Alpha}&beta={row.Link.Beta}&age={row.Age}&sinceFailure={row.SinceFailure}"));
            Assert.Equal(row.Belief, (double)answer["belief"]!, 1e-8);
            errors.Add(
                (Math.Abs(((double)answer["whittle"]! / row.Whittle) - 1),
                    Math.Abs(((double)answer["whittleLike"]! / row.WhittleLike ?? 1) - 1)));
        }

        Expect.AtMost(1e-3, errors.Max(error => error.Whittle), "Largest relative error of whittle");
        Expect.AtMost(1e-6, errors.Max(error => error.WhittleLike), "Largest relative error of whittleLike");
    }

    [Theory]
    [InlineData("alpha=0,7&beta=NaN", "alpha beta age")]
    [InlineData("alpha=0.7&beta=0.7&age=3&sinceFailure=2", "sinceFailure")]
    [InlineData("alpha=0.7&beta=0.7&age=3&sinceFailures=1", "sinceFailures")]
    public async Task A_bad_query_names_each_bad_parameter(string query, string fields) =>
        Assert.Equal(fields.Split(' '), (await _service.Http.Send("GET", $"index?{query}")).Refused(400).BadFields);

    [Theory]
    [InlineData("whittle")]
    [InlineData("whittle-like")]
    [InlineData("myopic")]
    [InlineData("greedy")]
    [InlineData("round-robin")]
    public async Task A_gateway_reaches_the_reference_age(string policy)
    {
        RequireAll();
        var (http, reference) = (_service.Http, ReferenceValues.Scenario("three-groups", k: 5));
        var ids = reference.Fleet.Select((_, number) => $"d{number}").ToList();
        await http.Put("cells/default", new { reference.K, policy });
        await http.Post("devices", reference.Fleet.Zip(ids, (device, id) => new { id, device.Link.Alpha, device.Link.Beta }));
        await http.TablesReady("default");
        var (channel, ledger) = (new MarkovChannel(reference.Fleet.Select(device => device.Link), seed: 1), new Ledger("default", ids));

        for (var devices = (await http.Get("slot")).Devices; ledger.Slot <= 30_000;)
        {
            var outcomes = Array.ConvertAll(devices, id => (id, channel.IsGood(ids.IndexOf(id), ledger.Slot)));
            var answer = await http.Post("slot", Report(ledger.Slot, outcomes));
            ledger.Acknowledged(outcomes, answer.Slot, devices = answer.Devices);
        }

        await ledger.Audit(http);
        Expect.AtMost(0.02, Math.Abs((ledger.AverageTotalAge / reference.Ages[policy]) - 1), "Relative error");
    }
}
