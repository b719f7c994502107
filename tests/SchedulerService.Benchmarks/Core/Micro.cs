using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace SchedulerService.Benchmarks.Core;

internal static class Micro
{
    /// <summary>In this process, so that the tables are built once.</summary>
    public static Task Run<T>() => Task.FromResult(BenchmarkRunner.Run<T>(DefaultConfig.Instance.AddJob(
        Job.Default.WithToolchain(new InProcessEmitToolchain(TimeSpan.FromMinutes(20), logOutput: false)).AsDefault())));
}
