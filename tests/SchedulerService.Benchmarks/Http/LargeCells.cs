using System.Diagnostics;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>How import, restart and scrape grow with the cell, and whether background work holds up its slots.</summary>
internal static class LargeCells
{
    public static async Task Run()
    {
        var (small, large) = (await Times(100_000), await Times(1_000_000));
        Console.WriteLine("| Work | M = 100,000, ms | M = 1,000,000, ms | Ratio |\n|---|--:|--:|--:|");
        foreach (var (name, few, many) in ((string[])["Import", "Restart", "Scrape"]).Zip(small, large))
        {
            Console.WriteLine($"| {name} | {few:N1} | {many:N1} | {many / few:F1} |");
        }

        await Stalls();
    }

    /// <summary>The median of three of each.</summary>
    private static async Task<double[]> Times(int devices)
    {
        var csv = Load.DeviceCsv(devices);
        List<double[]> rounds = [];
        while (rounds.Count < 3)
        {
            using var data = new TempFolder();
            var service = await ServiceProcess.Start("--data-dir", data.Path);
            (await Load.Join(service, "default")).Dispose();
            var import = await Time(() => Load.Import(service.Http, "default", csv));
            service.Dispose();
            var restart = await Time(async () => service = await ServiceProcess.Start("--data-dir", data.Path));
            using var restarted = service;
            (await Load.Join(service, "default")).Dispose();
            List<double> scrapes = [];
            while (scrapes.Count < 100)
            {
                scrapes.Add(await Time(() => service.Http.GetByteArrayAsync("metrics")));
            }

            rounds.Add([import, restart, scrapes.Median()]);
        }

        return [.. Enumerable.Range(0, 3).Select(work => rounds.Select(round => round[work]).Median())];
    }

    private static async Task Stalls()
    {
        using var data = new TempFolder();
        using var service = await ServiceProcess.Start("--data-dir", data.Path);
        using var load = await Load.OnNewCells("large", 1, 1_000_000, service);
        load.For(seconds: 10);
        Console.WriteLine("\n| Slots at M = 1,000,000, beside | Slots a second | p99.9, µs | Slowest, µs |\n|---|--:|--:|--:|");
        (string Name, int Pause, Func<int, string>? Path)[] companions =
        [
            ("nothing", 0, null),
            ("five scrapes a second", 200, _ => "metrics"),
            ("scrapes without pause", 0, _ => "metrics"),
            ("table builds without pause", 0, round => $"index?alpha=0.95&beta={0.95 + (round * 1e-5)}&age=1"),
        ];
        foreach (var (name, pause, path) in companions)
        {
            var slots = Task.Factory.StartNew(() => load.For(seconds: 5), TaskCreationOptions.LongRunning);
            for (var round = 0; path is not null && !slots.IsCompleted; round++)
            {
                await service.Http.GetByteArrayAsync(path(round));
                await Task.Delay(pause);
            }

            var (rate, times) = await slots;
            Console.WriteLine($"| {name} | {rate:N0} | {times.Percentile(0.999):N0} | {times.Max():N0} |");
        }

        service.Child.Process.Refresh();
        Console.WriteLine($"\nResident memory: {service.Child.Process.WorkingSet64 / 1e6:N0} MB");
    }

    private static async Task<double> Time(Func<Task> work)
    {
        var started = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }
}
