using SchedulerService.Core.Policies;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Core.Tests.Simulation;

public sealed class ScenarioTests
{
    public static TheoryData<int> Rows => [.. Enumerable.Range(0, ReferenceValues.Scenarios.Count)];

    [Theory]
    [MemberData(nameof(Rows))]
    public void Each_of_the_papers_policies_reaches_its_reference_age(int row)
    {
        RequireAll();
        var reference = ReferenceValues.Scenarios[row];
        var scenario = new Scenario(
            reference.Fleet, reference.K, Slots: Math.Min(1_000_000, 8_000_000 / reference.Fleet.Length), WarmUp: 2000);
        List<Contender> contenders = [.. Contender.All.Where(contender => reference.Ages.ContainsKey(contender.Name))];

        var standings = Comparison.Run(scenario, contenders, runs: 2, seed: 1, cancellation: Cancellation).Standings;

        Assert.Equal(5, standings.Count);
        Expect.AtMost(
            0.01, standings.Max(each => Math.Abs((each.TotalAge / reference.Ages[each.Contender.Name]) - 1)), "Largest relative error");
    }

    [Fact]
    public void The_relaxed_policy_reaches_the_bound_once_its_polls_are_paid_for()
    {
        var reference = ReferenceValues.Scenario("weighted", k: 2);

        var comparison = Comparison.Run(
            new(reference.Fleet, 2, Slots: 200_000), [Contender.Relaxed], runs: 2, seed: 1, cancellation: Cancellation);

        var relaxed = comparison["relaxed"];
        Expect.Near(2, relaxed.PollsPerSlot, 0.05);
        Expect.Near(reference.LowerBound, relaxed.TotalAge + (comparison.Bound.Charge * (relaxed.PollsPerSlot - 2)), 0.005);
    }

    [Fact]
    public void The_devices_tallies_add_up_to_the_total_age()
    {
        var scenario = new Scenario(ReferenceValues.Scenario("weighted", k: 2).Fleet, K: 2, Slots: 1000, WarmUp: 77);

        var trial = Trial.Run(scenario, new(Policy.Myopic), scenario.NewChannel(5), cancellation: Cancellation);

        Expect.Near(trial.TotalAge, trial.Devices.Zip(scenario.Fleet, (tally, device) => device.Weight * tally.AgeSum).Sum() / 1000, 1e-9);
        Assert.Equal(2000, trial.Devices.Sum(device => device.Polls));
    }

    [Fact]
    public void Confidence_intervals_cover_the_truth_about_nineteen_times_in_twenty()
    {
        var scenario = new Scenario([new(new(0.7, 0.7))], K: 1, Slots: 2000, WarmUp: 50);

        var covered = Enumerable.Range(1, 300)
            .Select(seed => Comparison.Run(scenario, [new(Policy.Greedy)], runs: 6, seed, cancellation: Cancellation).Standings[0])
            .Count(standing => Math.Abs(standing.TotalAge - (8 / 3.0)) <= standing.Margin);

        Assert.InRange(covered, 273, 296);
    }
}
