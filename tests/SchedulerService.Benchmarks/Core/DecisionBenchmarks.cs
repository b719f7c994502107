using System.Collections.Concurrent;
using BenchmarkDotNet.Attributes;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Ranking;

namespace SchedulerService.Benchmarks.Core;

/// <summary>Applying K outcomes and choosing the next K devices, in the steady state.</summary>
/// <remarks>No collection is forced between iterations: a slot allocates nothing, and collecting these cells takes long.</remarks>
[MemoryDiagnoser(displayGenColumns: false)]
[GcForce(false)]
[WarmupCount(3)]
[IterationCount(12)]
[IterationTime(200)]
public class DecisionBenchmarks
{
    /// <summary>Settling takes longer than measuring, so all cells settle once, side by side, before anything is measured.</summary>
    private static readonly Lazy<ConcurrentDictionary<(string Size, Policy Policy), RunningCell>> Cells = new(SettleAll);

    private RunningCell _running = null!;

    public static IEnumerable<string> Sizes => ["30/5", "600/100", "100000/100", "1000000/100"];

    [ParamsSource(nameof(Sizes))]
    public string DevicesAndK { get; set; } = "";

    /// <summary>Both ways of ranking choose the same devices, so the scan can use the cell that has settled under the other.</summary>
    [GlobalSetup(Target = nameof(Scan))]
    public void SetUpScan()
    {
        _running = Cells.Value[(DevicesAndK, Policy.Whittle)];
        _running.Cell.Ranking = RankingMethod.Scan;
    }

    /// <summary>A scan discards the shortlist. That is back in its steady state when every device has been polled again.</summary>
    [GlobalSetup(Target = nameof(Whittle))]
    public void SetUpWhittle()
    {
        _running = Cells.Value[(DevicesAndK, Policy.Whittle)];
        _running.Cell.Ranking = RankingMethod.Automatic;
        for (var slots = 3 * _running.Cell.DeviceCount / _running.Cell.Settings.K; slots > 0; slots--)
        {
            _running.Step();
        }
    }

    [GlobalSetup(Target = nameof(Adaptive))]
    public void SetUpAdaptive() => _running = Cells.Value[(DevicesAndK, Policy.Adaptive)];

    [Benchmark(Baseline = true)]
    public void Scan() => _running.Step();

    [Benchmark]
    public void Whittle() => _running.Step();

    [Benchmark]
    public void Adaptive() => _running.Step();

    private static ConcurrentDictionary<(string Size, Policy Policy), RunningCell> SettleAll()
    {
        // The slowest cells start first, so that the cores finish at about the same time.
        var kinds = from size in Sizes.Reverse() from policy in (Policy[])[Policy.Adaptive, Policy.Whittle] select (size, policy);
        ConcurrentDictionary<(string Size, Policy Policy), RunningCell> cells = [];
        Parallel.ForEach(
            Partitioner.Create(kinds, EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
            kind => cells[kind] = Settle(kind.size, kind.policy));
        return cells;
    }

    private static RunningCell Settle(string size, Policy policy) =>
        size.Split('/').Select(int.Parse).ToArray() is [var devices, var k]
            ? new RunningCell(devices, k, policy).Settled()
            : throw new FormatException();
}
