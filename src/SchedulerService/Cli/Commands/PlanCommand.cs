using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Cli.Commands;

internal static class PlanCommand
{
    public static Command Create()
    {
        var command = new Subcommand(
            "plan", "How many polls a slot are needed: the smallest K that meets a target average age.",
            "10x0.7/0.7 10x0.5/0.9 --target-age 12", "devices.csv --target-age 8 --policy round-robin --plot curve.svg");
        var (fleetArgument, plot) = (new FleetArgument(command), Options.Plot());
        var targetOption = Options.Number(
            "--target-age", "The average age of a device, in slots, weighted if the devices are.", new(1, 1e9), required: true);
        var policyOption = Options.Policies("The policy. [default: adaptive]");
        Array.ForEach<Option>([targetOption, policyOption, plot], command.Add);
        var runs = new RunOptions(command);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var (fleet, target) = (fleetArgument.Read(parsed, terminal), parsed.GetValue(targetOption)!.Value);
            var policy = Options.OnlyPolicy(parsed.GetValue(policyOption));
            var weight = fleet.Sum(device => device.Weight);
            if (LowerBound.Of(fleet, fleet.Length).TotalAge / weight is var best && best > target)
            {
                throw new UsageException(
                    FormattableString.Invariant(
                        $"No K meets the target. Polled in every slot, these devices have an average age of {best:F2}."));
            }

            var steps = 3 * (2 + (int)Math.Log2(fleet.Length)) * runs.Runs(parsed);
            var (k, curve) = terminal.WithProgress("Planning", steps, onTrial =>
                Search(fleet.Length, target * weight, polls => runs.Compare(parsed, fleet, polls, [policy], onTrial, terminal)));
            var rows = curve.Select(point => (K: point.Key, Age: point.Value.Standings[0], Bound: point.Value.Bound.TotalAge / weight))
                .ToList();
            new Chart("Age against polls", "polls per slot, K", "average age of a device (slots)",
            [
                new(policy.Name, rows.ConvertAll(row => ((double)row.K, row.Age.TotalAge / weight))),
                new("target", [(rows[0].K, target), (rows[^1].K, target)]),
                new("lower bound", rows.ConvertAll(row => ((double)row.K, row.Bound)), IsYardstick: true),
            ]).Save(parsed.GetValue(plot));
            return new Report(
                [new("policy", policy.Name), new("targetAge", target), new("smallestK", k)],
                new Sheet("curve", rows.ConvertAll(row => (Field[])
            [
                new("k", row.K), new("averageAge", row.Age.TotalAge / weight, "F2"), new("margin", row.Age.Margin / weight, "±0.00"),
                new("lowerBound", row.Bound, "F2"), new("meetsTarget", row.K >= k),
            ])));
        });
    }

    /// <summary>Bisects on K, then adds a few values on both sides for the curve.</summary>
    private static (int K, SortedDictionary<int, Comparison> Curve) Search(int devices, double totalAge, Func<int, Comparison> simulate)
    {
        SortedDictionary<int, Comparison> curve = [];
        var (misses, meets) = (0, devices);
        while (meets - misses > 1)
        {
            var middle = Math.Clamp((int)Math.Sqrt((double)Math.Max(misses, meets / 16) * meets), misses + 1, meets - 1);
            (misses, meets) = (curve[middle] = simulate(middle)).Standings[0].TotalAge <= totalAge ? (misses, middle) : (middle, meets);
        }

        foreach (var factor in (double[])[0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3])
        {
            if (Math.Clamp((int)Math.Ceiling(factor * meets), 1, devices) is var k && !curve.ContainsKey(k))
            {
                curve[k] = simulate(k);
            }
        }

        return (meets, curve);
    }
}
