using SchedulerService.Core.Bounds;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Core.Tests.Cells;

public sealed class StallTests
{
    [Theory]
    [InlineData(1, 1, 1, 33, 0.25)]
    [InlineData(2, 1, 1, 33, 0.25)]
    [InlineData(2, 1, 1, 100, 0.3)]
    [InlineData(4, 2, 1, 17, 0.28)]
    [InlineData(6, 2, 2, 33, 0.35)]
    public void A_wrong_address_takes_little_from_a_small_bus(int healthy, int missing, int k, int failureSlots, double limit)
    {
        var device = new FleetDevice(new(0.999, 0.01));
        var absent = device with { Absence = Absence.Missing };
        FleetDevice[] fleet = [.. Enumerable.Repeat(device, healthy), .. Enumerable.Repeat(absent, missing)];
        var scenario = new Scenario(fleet, k, Slots: 100_000) { Conditions = new Conditions(failureSlots) };

        var run = Comparison.Run(scenario, [new(Policy.Adaptive), new(Policy.RoundRobin)], runs: 1, seed: 1, cancellation: Cancellation);

        Expect.AtMost(limit, run.SteadyAge(run["adaptive"])!.Value / run.SteadyAge(run["round-robin"])!.Value, "Against round-robin");
    }

    [Fact]
    public void A_wrong_address_does_not_take_the_first_minute_either()
    {
        using var cell = SerialLine.NewCell(devices: 3);
        var timeOuts = 0;
        while (cell.Slot * cell.Settings.SlotMs < 60_000)
        {
            timeOuts += cell.Report(1, position => position == 1 ? new(position, Delivered: false, 1000) : SerialLine.Healthy(position))[1];
        }

        Expect.AtMost(25, timeOuts, "Time-outs of a second");
    }

    [Theory]
    [InlineData(3, 0, 1.001)]
    [InlineData(12, 0, 1.001)]
    [InlineData(30, 0, 1.001)]
    [InlineData(3, 0.1, 1)]
    [InlineData(12, 0.1, 1)]
    [InlineData(30, 0.1, 1)]
    public void Equal_devices_are_as_fresh_as_under_round_robin_despite_jitter_and_noise(int devices, double loss, double limit)
    {
        Expect.AtMost(limit, AverageAge(Policy.Adaptive) / AverageAge(Policy.RoundRobin), "Against round-robin");

        // One failed poll in twenty waits a whole second.
        double AverageAge(Policy policy)
        {
            using var cell = SerialLine.NewCell(devices, policy: policy);
            var random = new SplitMix(1);
            cell.Report(10_000, position =>
            {
                var draw = random.NextDouble();
                var jittered = SerialLine.UsualMs * (0.9 + (0.2 * random.NextDouble()));
                return new Outcome(position, Delivered: draw >= loss, draw < loss / 20 ? 1000 : (float)jittered);
            });
            return cell.AccumulatedAge / cell.Slot;
        }
    }
}
