using System.CommandLine;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Simulation;
using SchedulerService.Input;

namespace SchedulerService.Cli;

/// <summary>How long and how often a fleet is simulated.</summary>
internal sealed class RunOptions
{
    private readonly Option<double?> _slots;
    private readonly Option<double?> _warmUp = Options.Number(
        "--warm-up", "The slots before those that are measured. [default: a fifth of --slots]", Rule.Whole(0, 1_000_000_000));
    private readonly Option<double?> _runs = Options.Number("--runs", "The number of channel paths.", Rule.Whole(1, 1000), 4);
    private readonly Option<double?> _seed = Options.Number(
        "--seed", "Chooses the paths. The same seed gives the same result.", Rule.Whole(0, int.MaxValue), 1);

    public RunOptions(Command command)
    {
        _slots = Options.Number(
            "--slots", "The slots measured on each path. [default: 50000, or 200 × M/K if that is more]", Rule.Whole(1, 1_000_000_000));
        Array.ForEach([_slots, _warmUp, _runs, _seed], command.Add);
    }

    public int Runs(ParseResult parsed) => (int)parsed.GetValue(_runs)!;

    public Comparison Compare(ParseResult parsed, FleetDevice[] fleet, int k, Contender[] contenders, Action onTrial, Terminal terminal)
    {
        // Ages start at 1, and take some rounds of the fleet to reach their level.
        var slots = (long?)parsed.GetValue(_slots) ?? Math.Max(50_000, 200L * fleet.Length / k);
        var scenario = new Scenario(fleet, k, slots, (long?)parsed.GetValue(_warmUp) ?? (slots / 5));
        return Comparison.Run(scenario, contenders, Runs(parsed), (long)parsed.GetValue(_seed)!, onTrial, terminal.Cancellation);
    }
}
