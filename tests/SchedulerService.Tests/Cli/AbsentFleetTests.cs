namespace SchedulerService.Tests.Cli;

public sealed class AbsentFleetTests
{
    private static readonly string[] Run = ["-k", "1", "--slots", "2000", "--runs", "2", "--policy", "round-robin,greedy,myopic"];

    [Fact]
    public async Task The_bound_includes_the_age_of_a_device_that_is_never_there()
    {
        var results = (await Tool.Json(["simulate", "4x0.99/0.3", "0.99/0.3@missing", .. Run]))["results"]!;

        // The missing device is at least 1,000 slots old on average, beside which round-robin wastes only a few.
        Assert.True((double)results[0]!["lowerBound"]! > 1000);
        Assert.InRange((double)results[0]!["gapToBound"]!, 0, 0.01);
    }

    [Theory]
    [InlineData("0.9/0.5", "2x0.9/0.5@dies")]
    [InlineData("4x0.9/0.5", "2x0.9/0.5@flaps")]
    [InlineData("0.9/0.5@missing", "3x0.9/0.5@sleeps")]
    public async Task No_policy_beats_the_bound_of_a_fleet_with_absences(string some, string others)
    {
        var results = (await Tool.Json(["simulate", some, others, .. Run]))["results"]!.AsArray();

        Assert.All(results, row => Assert.True((double)row!["gapToBound"]! >= 0, row.ToJsonString()));
        Assert.InRange((double)results[0]!["gapToBound"]!, 0, 0.5);
    }
}
