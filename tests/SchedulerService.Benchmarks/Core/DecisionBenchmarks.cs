using BenchmarkDotNet.Attributes;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Ranking;

namespace SchedulerService.Benchmarks.Core;

/// <summary>Applying K outcomes and choosing the next K devices, in the steady state.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
[WarmupCount(4)]
[IterationCount(10)]
public class DecisionBenchmarks
{
    private RunningCell _running = null!;

    [Params("30/5", "600/100", "100000/100", "1000000/100")]
    public string DevicesAndK { get; set; } = "";

    [GlobalSetup(Target = nameof(Scan))]
    public void SettleScan() => Settle(Policy.Whittle).Cell.Ranking = RankingMethod.Scan;

    [GlobalSetup(Target = nameof(Whittle))]
    public void SettleWhittle() => Settle(Policy.Whittle);

    [GlobalSetup(Target = nameof(Adaptive))]
    public void SettleAdaptive() => Settle(Policy.Adaptive);

    [Benchmark(Baseline = true)]
    public void Scan() => _running.Step();

    [Benchmark]
    public void Whittle() => _running.Step();

    [Benchmark]
    public void Adaptive() => _running.Step();

    private RunningCell Settle(Policy policy) =>
        _running = DevicesAndK.Split('/').Select(int.Parse).ToArray() is [var devices, var k]
            ? new RunningCell(devices, k, policy).Settled()
            : throw new FormatException();
}
