using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using SchedulerService.Core.Links;
using SchedulerService.Core.Reference;
using SchedulerService.Core.Tables;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Core;

/// <summary>One whole table, for the reference link whose table takes the median time.</summary>
[WarmupCount(2)]
[IterationCount(5)]
public class TableBenchmarks
{
    private const int Cap = 32;

    private static readonly Lazy<Link> Median = new(() =>
    {
        var times = ReferenceValues.Indices.Select(row => row.Link)
            .Distinct().Select(link => (Link: link, Time: FastestBuild(link))).OrderBy(each => each.Time).ToList();
        times.ForEach(each => Console.WriteLine($"// alpha {each.Link.Alpha}, beta {each.Link.Beta}: {each.Time.TotalMilliseconds:F1} ms"));
        return times[times.Count / 2].Link;
    });

    private Link _link;

    [GlobalSetup]
    public void ChooseLink() => _link = Median.Value;

    [Benchmark]
    public double ReferenceUpToAge32() =>
        Enumerable.Range(1, Cap).SelectMany(DeviceState.AllAt).Sum(new ReferenceBuilder(_link, Cap).Index);

    [Benchmark(Baseline = true)]
    public object FastForAllAges() => WhittleTableBuilder.Build(_link);

    private static TimeSpan FastestBuild(Link link) => Enumerable.Range(0, 30).Min(_ =>
    {
        var started = Stopwatch.GetTimestamp();
        WhittleTableBuilder.Build(link);
        return Stopwatch.GetElapsedTime(started);
    });
}
