using CsCheck;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Reference;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Tests.Reference;

/// <summary>The paper's theorems on random links, solved without the shortcut that assumes them.</summary>
public sealed class TheoremTests
{
    private const int Cap = 60;

    [Fact]
    public void At_each_age_a_poll_is_optimal_above_a_threshold_in_belief()
    {
        var agesWithBothActions = 0;
        Gen.Select(Generators.BurstyLinks, Gen.Double[2, 60]).ForAll(25, sample =>
        {
            var (link, charge) = sample;
            var solver = new CappedValueIteration(link, Cap);
            solver.Solve(charge, useThreshold: false);
            for (var age = 2; age <= 25; age++)
            {
                var polls = DeviceState.AllAt(age).OrderBy(link.Belief).Select(state => solver.CostOfPolling(state) < 0).ToList();
                Assert.Equal(polls.Order(), polls);
                agesWithBothActions += polls.Distinct().Count() - 1;
            }
        });

        Assert.True(agesWithBothActions > 50);
    }

    [Fact]
    public void The_states_where_waiting_is_optimal_only_grow_with_the_charge() => Generators.BurstyLinks.ForAll(10, link =>
    {
        var (solver, states) = (new CappedValueIteration(link, Cap), Enumerable.Range(1, 12).SelectMany(DeviceState.AllAt).ToList());
        HashSet<DeviceState> waiting = [];
        for (var charge = 0.01; charge < 200; charge *= 1.4)
        {
            solver.Solve(charge, useThreshold: false);
            var now = states.Where(state => solver.CostOfPolling(state) >= 0).ToHashSet();
            Assert.Superset(waiting, now);
            waiting = now;
        }

        Assert.Equal(states.Count, waiting.Count);
    });

    [Fact]
    public void Without_memory_the_index_has_its_closed_form() => Gen.Select(Gen.Double[0.25, 0.95], Gen.Int[1, 6]).ForAll(10, sample =>
    {
        var (delivery, age) = sample;
        var (link, state) = (new Link(delivery, 1 - delivery), DeviceState.AfterSuccess(age));
        var closedForm = MemorylessIndex.At(delivery, age);

        Expect.Near(closedForm, new ReferenceBuilder(link, Cap).Index(state), 1e-3, "reference");
        Expect.Near(closedForm, WhittleTableBuilder.Build(link).At(state), 1e-3, "table");
        Expect.Near(closedForm, WhittleLikeIndex.At(link, state), 1e-9, "whittle-like");
    });

    [Fact]
    public void The_capped_solution_converges_as_the_cap_grows() => Gen.Select(Generators.AnyLinks, Gen.Double[5, 40]).ForAll(12, sample =>
    {
        var (link, charge) = sample;
        var uncapped = new RelativeValueIteration(link, tolerance: 1e-6).Gain(charge);
        var errors = ((int[])[6, 12, 24, 96])
            .Select(cap => Math.Abs(1 - (new CappedValueIteration(link, cap).Solve(charge) / uncapped))).ToList();

        Assert.All(errors.Zip(errors.Skip(1)), pair => Assert.True(pair.Second <= pair.First + 1e-5));
        Assert.True(errors[^1] < 1e-4, $"{errors[^1]}");
    });

    [Fact]
    public void The_dual_is_concave_and_peaks_at_the_bound() =>
        Gen.Select(Generators.AnyLinks, Gen.Double[0.5, 4], (link, weight) => new FleetDevice(link, weight)).Array[3, 8].ForAll(15, fleet =>
        {
            var dual = LowerBound.Dual([.. fleet.Select(device => (device, 1))], k: 2, CancellationToken.None);
            var values = Enumerable.Range(0, 80).Select(step => dual(1.5 * step)).ToList();

            Assert.All(Enumerable.Range(1, values.Count - 2), i => Assert.True(values[i - 1] + values[i + 1] <= (2 * values[i]) + 1e-3));
            Assert.True(values.Max() <= LowerBound.Of(fleet, k: 2).TotalAge * (1 + 1e-5));
        });
}
