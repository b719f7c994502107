using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var command = new Subcommand(
            "simulate", "Compare policies on the same simulated links. The adaptive policy is not told the links; the others are.",
            "10x0.7/0.7 10x0.5/0.9 -k 4", "devices.csv -k 1..8 --policy adaptive,round-robin --plot ages.svg", "0.7/0.7 -k 1 --devices 5,10,20");
        var (fleetArgument, kOption, plot) = (new FleetArgument(command), Options.Ks(), Options.Plot());
        var sizeOption = Options.Sweep(
            "--devices", "Scale the fleet to these sizes, keeping its mix: a list (5,10,20) or a range (2..10).");
        var policies = Options.Policies("The policies, separated by commas. [default: all]");
        Array.ForEach<Option>([kOption, sizeOption, policies, plot], command.Add);
        var runs = new RunOptions(command);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var (fleet, ks) = (fleetArgument.Read(parsed, terminal), parsed.GetRequiredValue(kOption));
            var contenders = parsed.GetValue(policies) is [_, ..] chosen ? chosen : [.. Contender.All];
            var sizes = parsed.GetValue(sizeOption) is [_, ..] given ? given : [fleet.Length];
            if (ks.Length > 1 && sizes.Length > 1)
            {
                throw new UsageException("Sweep either -k or --devices, not both.");
            }

            var sweep = terminal.WithProgress("Simulating", ks.Length * sizes.Length * contenders.Length * runs.Runs(parsed), onTrial =>
                (from size in sizes
                 from k in ks
                 select (X: (double)(sizes.Length > 1 ? size : k),
                     Comparison: runs.Compare(parsed, Scaled(fleet, size), k, contenders, onTrial, terminal))).ToList());
            Comparisons.Chart("Simulated links", sizes.Length > 1 ? "devices, M" : "polls per slot, K", sweep).Save(parsed.GetValue(plot));
            return new Report([], new Sheet("results", [.. sweep.SelectMany(point => Comparisons.Rows(point.Comparison))]));
        });
    }

    private static FleetDevice[] Scaled(FleetDevice[] fleet, int size) =>
        [.. Enumerable.Range(0, size).Select(device => fleet[(int)((device + 0.5) * fleet.Length / size)])];
}
