using System.Diagnostics;
using System.Net.Http.Json;
using SchedulerService.Client;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Cluster;

/// <summary>Cells of 20 devices, each with a gateway that reports as fast as it is answered, through the project's client.</summary>
internal sealed class BusyCells : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly long[] _slots;
    private readonly TimeSpan[] _longestWaits;
    private readonly Task[] _loops;

    private BusyCells(int count, Uri[] addresses)
    {
        _slots = new long[count];
        _longestWaits = new TimeSpan[count];
        _loops = [.. Enumerable.Range(0, count).Select(cell => Task.Run(() => RunGateway(cell, addresses)))];
    }

    public long Slots => _slots.Sum();

    public static async Task<BusyCells> Start(Nodes nodes, int count = 100)
    {
        var devices = Enumerable.Range(0, 20).Select(number => new { id = $"70:B3:D5:7E:00:00:00:{number:X2}" });
        for (var cell = 0; cell < count; cell++)
        {
            var settings = new { k = 4, policy = cell % 2 == 0 ? "adaptive" : "whittle" };
            (await nodes[0].Http.PutAsJsonAsync($"cells/cell-{cell}", settings)).EnsureSuccessStatusCode();
            (await nodes[0].Http.PostAsJsonAsync($"cells/cell-{cell}/devices", devices)).EnsureSuccessStatusCode();
        }

        return new(count, [.. nodes.All.Select(node => node.Address)]);
    }

    /// <summary>The longest that any gateway waits for a schedule, from an event until each has had three more.</summary>
    public async Task<double> LongestWaitAround(Func<Task> upset)
    {
        await Advance(3);
        Array.Clear(_longestWaits);
        await upset();
        await Advance(3);
        return _longestWaits.Max().TotalSeconds;
    }

    public async Task Advance(int slots)
    {
        long[] before = [.. _slots];
        while (_slots.Zip(before).Any(cell => cell.First < cell.Second + slots))
        {
            await Task.WhenAll(_loops.Where(loop => loop.IsCompleted));
            await Task.Delay(25);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_loops);
        _stop.Dispose();
    }

    private async Task RunGateway(int cell, Uri[] addresses)
    {
        var first = cell % addresses.Length;
        Exception? lastError = null;
        using var client = new GatewayClient(new()
        {
            Addresses = [.. addresses[first..], .. addresses[..first]],
            Cell = $"cell-{cell}",
            Deadline = TimeSpan.FromSeconds(40),
            OnError = error => lastError = error,
        });
        var random = new Random(cell);
        for (var plan = await client.StartAsync(); !_stop.IsCancellationRequested; _slots[cell]++)
        {
            var started = Stopwatch.GetTimestamp();
            plan = await client.ReportAsync([.. plan.Devices.Select(id => new PollOutcome(id, random.Next(4) > 0))]);
            var waited = Stopwatch.GetElapsedTime(started);
            _longestWaits[cell] = waited > _longestWaits[cell] ? waited : _longestWaits[cell];
            if (plan.Slot is null)
            {
                throw new TimeoutException($"The gateway of cell {cell} had no answer for 40 s.", lastError);
            }
        }
    }
}
