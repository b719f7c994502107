using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>Ten minutes of eight gateways flat out on cells of 1,000 devices, with a scrape every five seconds.</summary>
internal static class Soak
{
    public static async Task Run()
    {
        using var data = new TempFolder();
        using var service = await ServiceProcess.Start("--data-dir", data.Path);
        using var load = await Load.OnNewCells("soak", 8, 1000, service);
        Console.WriteLine("| Minute | Slots so far | Resident memory, MB | Data directory, MB |\n|--:|--:|--:|--:|");
        var slots = 0L;
        for (var second = 5; second <= 600; second += 5)
        {
            var scrape = service.Http.GetByteArrayAsync("metrics");
            slots += load.For(seconds: 5).Times.Count;
            await scrape;
            if (second % 60 == 0)
            {
                service.Child.Process.Refresh();
                var stored = new DirectoryInfo(data.Path).EnumerateFiles().Sum(file => file.Length);
                Console.WriteLine($"| {second / 60} | {slots:N0} | {service.Child.Process.WorkingSet64 / 1e6:N0} | {stored / 1e6:N1} |");
            }
        }
    }
}
