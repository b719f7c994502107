using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>How long <c>scan</c> takes for all 247 ids of each serial line, and whether it finds the units that never leave.</summary>
internal static class ScanTime
{
    public static async Task Run()
    {
        Console.WriteLine("| Line | Units that never leave | Of them found | Found, and not on the line | Time, s |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        Array.ForEach(await Task.WhenAll(LineAges.Lines.Select(Measure)), Console.WriteLine);
    }

    private static async Task<string> Measure(LineKind kind)
    {
        using var line = await SerialLine.Start(kind);
        var clock = Stopwatch.StartNew();
        var file = await Child.Run(
            "dotnet", ServiceProcess.Executable, "scan", "--serial", line.Route.Port, "--baud", "9600", "--parity", "none");
        var seconds = clock.Elapsed.TotalSeconds;

        var found = Regex.Matches(file, @", unit: (\d+)").Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
        var steady = kind.All.Except(kind.Leaving).ToList();
        return $"| {kind.Name} | {steady.Count} | {found.Intersect(steady).Count()} | {found.Except(kind.All).Count()} | {seconds:F0} |";
    }
}
