using System.Diagnostics;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>
/// The time from the launch of <c>poll examples/plant.yaml --simulate</c>, with a new data folder, until it prints a reading.
/// The ordinary build is the baseline. <c>AOI_BUILDS</c> names other builds by their executables, separated as in <c>PATH</c>.
/// </summary>
internal static class FirstReading
{
    private const int Runs = 9;
    private const string Plant = "examples/plant.yaml";

    public static async Task Run()
    {
        var plant = Path.Combine(Repository.Root, Plant);
        var published = Environment.GetEnvironmentVariable("AOI_BUILDS")?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        List<Build> builds = [new("The ordinary build", ServiceProcess.Executable)];
        builds.AddRange((published ?? []).Select(path => new Build(Name: path, Executable: path)));

        // This run is not counted, because it may have to read the build's files from the disk.
        foreach (var build in builds)
        {
            await Measure(build.Executable, plant);
        }

        // The builds take turns, so that a change in the machine's load affects them all alike.
        for (var run = 0; run < Runs; run++)
        {
            foreach (var build in builds)
            {
                build.Starts.Add(await Measure(build.Executable, plant));
            }
        }

        Print(builds);
    }

    private static async Task<Start> Measure(string executable, string plant)
    {
        using var data = new TempFolder();
        string[] arguments = ["poll", plant, "--simulate", "--urls", "http://127.0.0.1:0", "--data-dir", data.Path];
        var clock = Stopwatch.StartNew();
        using var gateway = executable.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            ? new Child("dotnet", [executable, .. arguments])
            : new Child(executable, arguments);
        await gateway.Printed("\"values\":\\{\"");
        return new(clock.Elapsed.TotalSeconds, gateway.Process.TotalProcessorTime.TotalSeconds);
    }

    private static void Print(List<Build> builds)
    {
        Console.WriteLine($"| Build | First reading after, s (median of {Runs}) | Fastest, s | Slowest, s | Ratio | Processor time, s |");
        Console.WriteLine("|---|--:|--:|--:|--:|--:|");
        var baseline = builds[0].Seconds.Median();
        foreach (var build in builds)
        {
            var median = build.Seconds.Median();
            var processor = build.Starts.Select(start => start.ProcessorSeconds).Median();
            Console.WriteLine(
                $"| {build.Name} | {median:F2} | {build.Seconds.Min():F2} | {build.Seconds.Max():F2} "
                + $"| {median / baseline:F2} | {processor:F2} |");
        }
    }

    private sealed record Start(double Seconds, double ProcessorSeconds);

    private sealed record Build(string Name, string Executable)
    {
        public List<Start> Starts { get; } = [];

        public IEnumerable<double> Seconds => Starts.Select(start => start.Seconds);
    }
}
