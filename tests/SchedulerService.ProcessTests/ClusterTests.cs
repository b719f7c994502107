using System.Diagnostics;
using System.Text.RegularExpressions;

using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests;

/// <summary>Three real nodes. Times are written to the output, and never asserted.</summary>
public sealed class ClusterTests : IAsyncLifetime
{
    private Nodes _nodes = null!;

    public async ValueTask InitializeAsync() => _nodes = await Nodes.Start(count: 3, Redis);

    public ValueTask DisposeAsync() => _nodes?.DisposeAsync() ?? default;

    [Fact]
    public async Task Any_node_answers_for_any_cell_and_only_its_owner_has_its_metrics()
    {
        await _nodes[0].Http.Put("cells/hall", """{"k": 1, "policy": "myopic", "defaultLink": {"alpha": 0.7, "beta": 0.7}}""");
        await _nodes[1].Http.Post("cells/hall/devices", Csv("id,alpha,beta\nKüche,0.9,0.5\nhall/temp 2,,\nleaving,,"));
        await _nodes[2].Http.Put("cells/hall/devices/leaving", new { weight = 2 });
        await _nodes[0].Http.Post(
            "cells/hall/slot", """{"slot": 1, "fault": "lost", "outcomes": [{"device": "küche", "delivered": true, "reason": "half"}]}""");
        (await _nodes[1].Http.Send("DELETE", "cells/hall/devices/leaving")).Succeeded();

        foreach (var path in (string[])["cells", "cells/hall/slot", "cells/hall/bound", "cells/hall/devices?sort=age",
            "cells/hall/devices?format=csv", "dashboard/cells/hall"])
        {
            var replies = await Task.WhenAll(_nodes.All.Select(node => node.Http.Get(path)));
            Assert.Single(replies.Select(reply => Regex.Replace(reply.Text, "quietSeconds\":[0-9.]+", "")).Distinct());
        }

        foreach (var node in _nodes.All)
        {
            Assert.Equal(0.9, (double)(await node.Http.Get("cells/hall/devices/KÜCHE"))["alpha"]!);
            Assert.Equal("half", (string?)(await node.Http.Get("cells/hall/devices/KÜCHE"))["lastFailure"]?["reason"]);
            Assert.Equal("lost", (string?)(await node.Http.Get("cells/hall"))["fault"]);
            Assert.Equal(["hall/temp 2"], (await node.Http.Send("POST", "cells/hall/slot", Report(1))).Refused(409).Devices);
            Assert.Equal(["slot"], (await node.Http.Send("POST", "cells/hall/slot", Report(1L << 40))).Refused(400).BadFields);
            (await node.Http.Send("GET", "cells/yard")).Refused(404);
        }

        Assert.Equal(["default", "hall"], (await Task.WhenAll(_nodes.All.Select(Nodes.Owned))).SelectMany(cells => cells).Order());
        (await _nodes[2].Http.Send("DELETE", "cells/hall")).Succeeded();
        Assert.Single((await _nodes[0].Http.Get("cells")).Json.AsArray());
    }

    [Fact]
    public async Task Rules_and_times_work_through_any_node()
    {
        await _nodes[0].Http.Put("cells/hall", new { k = 1, slotMs = 10, maxInterval = 1000 });
        foreach (var node in _nodes.All)
        {
            await node.Http.Put("cells/hall/devices", """[{"id": "a", "minInterval": 500, "label": "Pump"}, {"id": "b"}]""");
            var open = (long)(await node.Http.Post("cells/hall/reset", "{}"))["slot"]!;
            await node.Http.Post("cells/hall/devices/a/poll", "{}");
            Assert.Equal("x", (string?)(await node.Http.Post("cells/hall/heard", """{"devices": ["b", "x"]}"""))["ignored"]![0]);

            var outcomes = new[] { new { device = "b", delivered = false, durationMs = 170 } };
            var next = await node.Http.Post("cells/hall/slot", new { slot = open, elapsedMs = 175, outcomes });

            Assert.InRange(next.Slot - open, 17, 18);
            Assert.Equal(["a"], next.Devices);
            Assert.Equal(500, (int)(await node.Http.Get("cells/hall/min-intervals"))["devices"]!["a"]!);
            Assert.Equal(1, (int)(await node.Http.Get("cells/hall/devices?search=pum"))["total"]!);
            Assert.Equal(2, (int)(await node.Http.Put("cells/hall/devices", "[]"))["removed"]!);
            (await node.Http.Send("GET", "cells/yard/devices")).Refused(404);
        }
    }

    [Fact]
    public async Task A_large_list_through_another_node_holds_up_no_other_cell()
    {
        using var gateways = await _nodes.StartGateways(cells: 9);
        await _nodes[0].Http.Put("cells/large", new { k = 1 });
        var stranger = (await Nodes.Owned(_nodes[0])).Contains("large") ? _nodes[1] : _nodes[0];
        var ids = Enumerable.Range(0, 200_000).Select(number => $"70B3D57E{number:X8}").ToList();
        await gateways.Advance(200);
        gateways.TakeLongestWait();
        gateways.Errors.Clear();

        var imported = await stranger.Http.Post("cells/large/devices", Csv($"id\n{string.Join('\n', ids)}"));
        var exported = await stranger.Http.Get("cells/large/devices?format=csv");
        var page = await stranger.Http.Get("cells/large/devices?limit=10000");

        Note("Beside an import and an export of 200,000 devices", gateways);
        Assert.Empty(gateways.Errors);
        Assert.Equal(ids.Count, (int)imported["added"]!);
        Assert.Equal(ids, exported.Text.Split('\n')[1..^1].Select(row => row.Split(',')[0]));
        Assert.Equal(ids[..10_000], page["devices"]!.AsArray().Select(device => (string?)device!["id"]));
        await gateways.StopAndAudit(stranger.Http);
    }

    [Fact]
    public async Task A_kill_a_freeze_and_a_database_crash_lose_nothing_and_fork_nothing()
    {
        var restartPostgres = Require("AOI_TEST_POSTGRES_RESTART", "a shell command that restarts that server");
        using var gateways = await _nodes.StartGateways(cells: 100);
        using var stop = new CancellationTokenSource();
        var watchers = Task.WhenAll(_nodes.Ports.Select(port => Watch(port, gateways.Ledgers, stop.Token)));

        // A node that is voted out ends itself.
        await gateways.Advance(100);
        Assert.All(_nodes.All, node => Assert.False(node.Child.Process.HasExited, node.Child.Output));
        Assert.All(await Task.WhenAll(_nodes.All.Select(Nodes.Owned)), Assert.NotEmpty);
        Note("Healthy", gateways);

        _nodes[0].Child.Kill();
        await gateways.Advance(20);
        Note("After SIGKILL", gateways);
        await _nodes.Start(0);

        // The frozen node still holds its cells in memory when they have moved on, and requests are waiting in its sockets.
        await _nodes[1].Child.Signal("STOP");
        await gateways.Advance(20);
        Note("After SIGSTOP", gateways);
        await _nodes[1].Child.Signal("CONT");
        await _nodes[1].Child.Exit();
        await _nodes.Start(1);

        await Child.Run("sh", "-c", $"{restartPostgres} >/dev/null 2>&1");
        await gateways.Advance(20);
        Note("After a crash of PostgreSQL", gateways);

        await stop.CancelAsync();
        Assert.All(await watchers, seen => Assert.True(seen > 10));
        await gateways.StopAndAudit(_nodes[1].Http);
    }

    [Fact]
    public async Task A_rolling_restart_and_the_death_of_all_nodes_lose_nothing()
    {
        using var gateways = await _nodes.StartGateways(cells: 100);
        await gateways.Advance(20);
        gateways.TakeLongestWait();
        for (var node = 0; node < _nodes.All.Length; node++)
        {
            await _nodes[node].Child.Signal("TERM");
            Assert.Equal(0, await _nodes[node].Child.Exit());
            await _nodes.Start(node);
            await gateways.Advance(5);
        }

        Note("During a rolling restart", gateways);
        Array.ForEach(_nodes.All, node => node.Child.Kill());
        var clock = Stopwatch.StartNew();
        await Task.WhenAll(_nodes.Start(0), _nodes.Start(1), _nodes.Start(2));
        await gateways.Advance(3);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"After all were killed, every cell served again in {clock.Elapsed.TotalSeconds:F1} s");

        await gateways.StopAndAudit(_nodes[0].Http);
    }

    private static void Note(string when, Gateways gateways) =>
        TestContext.Current.TestOutputHelper!.WriteLine($"{when}: the longest wait was {gateways.TakeLongestWait().TotalSeconds:F1} s");

    /// <summary>Asks one node for schedules all the time, so that a stale owner's would be seen. Returns how many it saw.</summary>
    private static async Task<int> Watch(int port, Ledger[] ledgers, CancellationToken stop)
    {
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{port}") };
        var seen = 0;
        for (var turn = 0; !stop.IsCancellationRequested; turn++, await Task.Delay(5, Cancellation))
        {
            try
            {
                var (ledger, acknowledged) = (ledgers[turn % ledgers.Length], ledgers[turn % ledgers.Length].Slot);
                var reply = await http.Send("GET", $"cells/{ledger.Cell}/slot");
                if (reply.Status == 503)
                {
                    Assert.NotNull(reply.Headers.RetryAfter);
                    continue;
                }

                ledger.Saw(reply.Succeeded().Slot, reply.Devices);
                Assert.True(reply.Slot >= acknowledged);
                seen++;
            }
            catch (HttpRequestException)
            {
                // The node is down.
            }
        }

        return seen;
    }
}
