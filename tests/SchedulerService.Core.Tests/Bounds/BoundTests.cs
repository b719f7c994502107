using SchedulerService.Core.Bounds;
using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Core.Tests.Bounds;

public sealed class BoundTests
{
    [Fact]
    public void Every_reference_bound_is_met_with_its_charge()
    {
        var bounds = ReferenceValues.Scenarios.Select(row => (Row: row, Bound: LowerBound.Of(row.Fleet, row.K, Cancellation))).ToList();

        Expect.AtMost(1e-4, bounds.Max(each => Math.Abs((each.Bound.TotalAge / each.Row.LowerBound) - 1)), "Largest relative error");
        Assert.All(bounds.Where(each => each.Row.K < each.Row.Fleet.Length), each => Expect.Near(each.Row.Charge, each.Bound.Charge, 1e-2));
    }

    [Fact]
    public void Every_reference_optimum_is_met()
    {
        var errors = ReferenceValues.Scenarios.Where(row => row.Optimal is not null)
            .Select(row => Math.Abs((JointOptimum.Of(row.Fleet, row.K, Cancellation)!.Value.TotalAge / row.Optimal!.Value) - 1));

        Expect.AtMost(1e-3, errors.Max(), "Largest relative error");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_optimum_of_three_devices_lies_between_the_bound_and_whittle(int k)
    {
        FleetDevice[] fleet = [new(new(0.7, 0.5)), new(new(0.9, 0.3), Weight: 2), new(new(0.5, 0.4))];
        var comparison = Comparison.Run(
            new(fleet, k, Slots: 500_000), [new(Policies.Policy.Whittle)], runs: 2, seed: 1, cancellation: Cancellation);

        var optimum = JointOptimum.Of(fleet, k, Cancellation)!.Value;

        Assert.True(optimum.IsSettled);
        Assert.InRange(optimum.TotalAge, comparison.Bound.TotalAge, comparison["whittle"].TotalAge * 1.002);
        Assert.InRange(optimum.TotalAge, comparison["whittle"].TotalAge * 0.97, double.MaxValue);
    }

    [Fact]
    public void Merging_similar_devices_hardly_moves_the_bound()
    {
        var random = new SplitMix(3);
        List<FleetDevice> fleet =
        [
            .. Enumerable.Range(0, 10_000).Select(_ =>
                new FleetDevice(
                    Link.FromDelivery(0.15 + (0.8 * random.NextDouble()), 0.9 * random.NextDouble()), 1 + (3 * random.NextDouble()))),
        ];

        var bound = LowerBound.Of(fleet, k: 500, Cancellation);

        var exact = fleet.Sum(
            device => device.Weight * new RelativeValueIteration(device.Link).Gain(bound.Charge / device.Weight)) - (500 * bound.Charge);
        Assert.False(bound.IsExact);
        Expect.AtMost(5e-3, Math.Abs((bound.TotalAge / exact) - 1), "Relative error");
    }

    [Fact]
    public void A_device_polled_in_every_slot_has_the_closed_form_age() =>
        Assert.Equal(8 / 3.0, LowerBound.Of([new(new(0.7, 0.7))], k: 1, Cancellation).TotalAge, 12);
}
