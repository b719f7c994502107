namespace SchedulerService.ProcessTests.Cluster;

/// <summary>What must hold through each fault. How long the gateways wait is for the benchmark <c>failover</c> to say.</summary>
public sealed class FailoverTests
{
    [Fact]
    public async Task A_kill_a_freeze_a_database_crash_and_the_death_of_all_nodes_lose_nothing_and_fork_nothing()
    {
        var restartPostgres = Require("AOI_TEST_POSTGRES_RESTART", "a shell command that restarts that server");
        await using var nodes = await Nodes.Create(Postgres);
        await nodes.Start(0, 1, 2);
        using var gateways = await nodes.StartGateways(cells: 100);
        using var stop = new CancellationTokenSource();
        var watchers = Task.WhenAll(nodes.Ports.Select(port => Watch(port, gateways.Ledgers, stop.Token)));
        await gateways.Advance(20);
        nodes.AssertAllRun();
        Assert.All(await Task.WhenAll(nodes.All.Select(NodeChecks.Owned)), Assert.NotEmpty);

        // The frozen node still holds its cells in memory when they have moved on, and requests are waiting in its sockets.
        await nodes[1].Child.Signal("STOP");
        await gateways.Advance(10);
        await nodes[1].Child.Signal("CONT");
        await nodes[1].Child.Exit();

        await Child.Run("sh", "-c", $"{restartPostgres} >/dev/null 2>&1");
        await gateways.Advance(10);

        nodes[0].Child.Kill();
        await gateways.Advance(10);

        nodes[2].Child.Kill();
        await nodes.Start(0, 1);
        await gateways.Advance(10);

        await stop.CancelAsync();
        Assert.All(await watchers, seen => Assert.True(seen > 0));
        await gateways.StopAndAudit(nodes[1].Http);
    }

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
