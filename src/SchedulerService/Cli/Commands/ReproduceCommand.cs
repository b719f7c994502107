using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Cli.Paper;
using SchedulerService.Files.Fields;

namespace SchedulerService.Cli.Commands;

internal sealed class ReproduceCommand : ReportCommand
{
    private readonly Option<string?> _output = Flags.Text("--output", "The folder for the plots.", byDefault: "results");
    private readonly Option<double?> _slots = Flags.Number("--slots", "The slots on each path.", Rule.Whole(1000, 100_000_000), 100_000);
    private readonly Option<double?> _runs = Flags.Runs(byDefault: 8);
    private readonly Option<double?> _seed = Flags.Seed();

    public ReproduceCommand()
        : base("reproduce", "Run the paper's four experiments, and check its claims about them.", "--output results") =>
        AddOptions(_output, _slots, _runs, _seed);

    protected override Report Run(ParseResult parsed, Terminal terminal)
    {
        var folder = Directory.CreateDirectory(parsed.GetValue(_output) is { Length: > 0 } output ? output : ".");
        var slots = (long)parsed.GetValue(_slots)!;
        var runs = (int)parsed.GetValue(_runs)!;
        var seed = (long)parsed.GetValue(_seed)!;
        var experiments = terminal.WithProgress(
            "Simulating", Experiments.TrialsPerRun * runs,
            onProgress => new Experiments(slots, runs, seed, onProgress, terminal.Cancellation));
        foreach (var (name, chart) in ExperimentCharts.Of(experiments))
        {
            chart.Save(Path.Combine(folder.FullName, $"{name}.svg"));
        }

        terminal.Note($"The plots are in {folder.FullName}.");
        return new([], new("results", [.. experiments.Rows()]), new("claims", [.. Claims.Check(experiments)]));
    }
}
