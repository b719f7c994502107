using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Cli.Paper;
using SchedulerService.Input;

namespace SchedulerService.Cli.Commands;

internal static class ReproduceCommand
{
    public static Command Create()
    {
        var command = new Subcommand("reproduce", "Run the paper's four experiments, and check its claims about them.", "--output results");
        var output =
            new Option<DirectoryInfo>("--output") { Description = "The folder for the plots.", DefaultValueFactory = _ => new("results") };
        var slots = Options.Number("--slots", "The slots on each path.", Rule.Whole(1000, 100_000_000), 100_000);
        var runs = Options.Number("--runs", "The number of channel paths.", Rule.Whole(1, 1000), 8);
        var seed = Options.Number("--seed", "Chooses the paths.", Rule.Whole(0, int.MaxValue), 1);
        Array.ForEach<Option>([output, slots, runs, seed], command.Add);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var folder = Directory.CreateDirectory(parsed.GetRequiredValue(output).FullName);
            var paths = (int)parsed.GetValue(runs)!;
            var experiments = terminal.WithProgress("Simulating", Experiments.TrialsPerRun * paths, onTrial =>
                new Experiments((long)parsed.GetValue(slots)!, paths, (long)parsed.GetValue(seed)!, onTrial, terminal.Cancellation));
            foreach (var (name, chart) in ExperimentCharts.Of(experiments))
            {
                chart.Save(Path.Combine(folder.FullName, $"{name}.svg"));
            }

            terminal.Note($"The plots are in {folder.FullName}.");
            return new Report([], new("results", [.. experiments.Rows()]), new("claims", [.. Claims.Check(experiments)]));
        });
    }
}
