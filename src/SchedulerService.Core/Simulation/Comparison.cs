using System.Collections.Concurrent;
using SchedulerService.Core.Bounds;

namespace SchedulerService.Core.Simulation;

/// <summary>Contenders on the same channel paths, beside the lower bound.</summary>
internal sealed record Comparison(Scenario Scenario, LowerBound Bound, IReadOnlyList<Standing> Standings)
{
    public Standing this[string name] => Standings.First(standing => standing.Contender.Name == name);

    /// <summary>Runs each contender on the same simulated paths.</summary>
    public static Comparison Run(
        Scenario scenario, IReadOnlyList<Contender> contenders, int runs, long seed,
        Action? onTrial = null, CancellationToken cancellation = default) =>
        Run(scenario, contenders, runs, run => scenario.NewChannel((seed << 20) + run), onTrial, cancellation);

    /// <summary>Runs each contender once on the channel of each run, on all cores. The result does not depend on their number.</summary>
    public static Comparison Run(
        Scenario scenario, IReadOnlyList<Contender> contenders, int runs, Func<int, IChannel> channelOf,
        Action? onTrial, CancellationToken cancellation)
    {
        var bound = LowerBound.Of(scenario.Fleet, scenario.K, cancellation);
        var trials = new Trial[contenders.Count * runs];
        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.ForEach(Partitioner.Create(0, trials.Length, rangeSize: 1), options, range =>
        {
            var (contender, run) = Math.DivRem(range.Item1, runs);
            trials[range.Item1] = Trial.Run(scenario, contenders[contender], channelOf(run), bound.Charge, cancellation);
            onTrial?.Invoke();
        });
        return new(
            scenario, bound, [.. contenders.Zip(trials.Chunk(runs), (contender, own) => Standing.Of(contender, own, scenario.Slots))]);
    }
}
