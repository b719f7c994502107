using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Commands;

/// <summary>What stopping early saves, and what a table for people costs beside CSV.</summary>
internal static class LongCommands
{
    public static async Task Run()
    {
        (string Command, string Baseline)[] commands =
        [
            ("plan 500x0.7/0.7 --target-age 20", "--slots 50000"),
            ("simulate 1000x0.7/0.7 -k 50", "--slots 50000"),
            ("index --alpha 0.7 --beta 0.7 --max-age 1000", "--format csv"),
        ];
        Console.WriteLine("| Command | As it stands | Baseline | Time | Memory |\n|---|--:|--:|--:|--:|");
        foreach (var (command, flags) in commands)
        {
            var run = await CommandRun.Of(ServiceProcess.Executable, command.Split(' '));
            var baseline = await CommandRun.Of(ServiceProcess.Executable, $"{command} {flags}".Split(' '));
            var memory = run.PeakMegabytes / baseline.PeakMegabytes;
            Console.WriteLine($"| {command} | {run} | {baseline} | {run.Seconds / baseline.Seconds:F2} | {memory:F2} |");
        }
    }
}
