using System.Diagnostics;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>Slots a second, and each one's time in microseconds.</summary>
internal sealed record Measured(double Rate, List<double> Times);

/// <summary>How long a load runs before it is measured, and how long it runs in each round.</summary>
internal sealed record Timing(double WarmUpSeconds, double RoundSeconds);

/// <summary>Some gateways, each reporting as fast as it is answered.</summary>
internal sealed class Load(List<LeanGateway> gateways) : IDisposable
{
    /// <summary>Creates cells with default settings and ids only, and gives each a gateway. The servers take turns at them.</summary>
    public static async Task<Load> OnNewCells(string prefix, int cells, int devices, params ServiceProcess[] servers)
    {
        List<LeanGateway> gateways = [];
        foreach (var number in Enumerable.Range(0, cells))
        {
            await Import(servers[0].Http, $"{prefix}-{number}", DeviceCsv(devices));
            gateways.Add(await Join(servers[number % servers.Length], $"{prefix}-{number}"));
        }

        return new(gateways);
    }

    public static Load OnEcho(int count, ServiceProcess echo)
    {
        var schedule = JsonSerializer.SerializeToUtf8Bytes(new { slot = 10_000, devices = Enumerable.Range(0, 10).Select(Id) });
        return new([.. Enumerable.Range(0, count).Select(number => new LeanGateway(echo.Address, $"echo-{number}", schedule))]);
    }

    public static async Task<LeanGateway> Join(ServiceProcess server, string cell)
    {
        while (!(await server.Http.GetFromJsonAsync<JsonElement>($"cells/{cell}")).GetProperty("tablesReady").GetBoolean())
        {
            await Task.Delay(50);
        }

        return new(server.Address, cell, await server.Http.GetByteArrayAsync($"cells/{cell}/slot"));
    }

    public static byte[] DeviceCsv(int devices) =>
        Encoding.UTF8.GetBytes($"id\n{string.Join('\n', Enumerable.Range(0, devices).Select(Id))}");

    public static async Task Import(HttpClient http, string cell, byte[] csv)
    {
        (await http.PutAsJsonAsync($"cells/{cell}", new { k = 10 })).EnsureSuccessStatusCode();
        (await http.PostAsync($"cells/{cell}/devices", new ByteArrayContent(csv) { Headers = { ContentType = new("text/csv") } }))
            .EnsureSuccessStatusCode();
    }

    /// <summary>
    /// Measures some loads in turn, in many short rounds, so that a change in the machine's speed hits all alike.
    /// Returns the rounds of each load.
    /// </summary>
    public static List<Measured>[] Interleaved(Timing timing, Load[] loads)
    {
        const int Rounds = 15;

        Array.ForEach(loads, load => load.For(timing.WarmUpSeconds));
        var rounds = Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(loads, load => load.For(timing.RoundSeconds))).ToList();
        return [.. loads.Select((_, load) => rounds.ConvertAll(round => round[load]))];
    }

    /// <summary>Has the gateways report this many slots in all, in equal shares.</summary>
    public void Report(int slots) => Task.WaitAll(gateways.ConvertAll(gateway => Task.Factory.StartNew(
        () =>
        {
            for (var left = slots / gateways.Count; left > 0; left--)
            {
                gateway.Slot();
            }
        },
        TaskCreationOptions.LongRunning)));

    public Measured For(double seconds)
    {
        var clock = Stopwatch.StartNew();
        var runs = gateways.ConvertAll(gateway => Task.Factory.StartNew(
            () =>
            {
                List<double> times = [];
                for (var started = clock.Elapsed; started.TotalSeconds < seconds; started = clock.Elapsed)
                {
                    gateway.Slot();
                    times.Add((clock.Elapsed - started).TotalMicroseconds);
                }

                return times;
            },
            TaskCreationOptions.LongRunning));
        var all = runs.SelectMany(run => run.Result).ToList();
        return new(all.Count / clock.Elapsed.TotalSeconds, all);
    }

    public void Dispose() => gateways.ForEach(gateway => gateway.Dispose());

    private static string Id(int number) => $"70B3D57E{number:X8}";
}
