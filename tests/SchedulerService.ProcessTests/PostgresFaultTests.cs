using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests;

public sealed class PostgresFaultTests
{
    [Fact]
    public async Task No_slot_is_acknowledged_that_the_standby_lacks()
    {
        await using var primary = await OwnPostgres.Create();
        await using var standby = await primary.CreateStandby();
        await primary.Execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
        await primary.Execute("ALTER SYSTEM SET synchronous_commit = 'off'");
        await primary.Control("reload");
        using var first = await ServiceProcess.Start(primary.Setting);
        await first.Http.CreateCell("default", 1, "greedy", "a", "b");
        await first.Http.Post("slot", Report(1, ("a", true)));

        // The commit is local once its wait is cancelled, whether by the service's time-out or by somebody else.
        await standby.Stop();
        var uncertain = first.Http.Send("POST", "slot", Report(2, ("b", true)));
        const string CancelWaits = "SELECT count(pg_cancel_backend(pid)) FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
        await Until(async () => await primary.Execute(CancelWaits) > 0 || uncertain.IsCompleted);
        (await uncertain).Refused(503);
        (await first.Http.Send("POST", "slot", Report(2, ("b", true)))).Refused(503);
        (await first.Http.Send("GET", "slot")).Refused(503);
        Assert.Equal(503, (await first.Http.Send("GET", "health/ready")).Status);

        // Nor does a process that never saw the failure take the commit for granted.
        first.Child.Kill();
        using var second = await ServiceProcess.Start(primary.Setting);
        (await second.Http.Send("POST", "slot", Report(2, ("b", true)))).Refused(503);

        await standby.Start();
        await Until(async () => (await second.Http.Send("POST", "slot", Report(2, ("b", true)))).Status == 200);
        await primary.Stop();
        await standby.Control("promote");
        using var third = await ServiceProcess.Start(standby.Setting);
        Assert.Equal(3, (await third.Http.Get("slot")).Slot);
    }

    [Theory]
    [InlineData("session")]
    [InlineData("transaction")]
    public async Task It_works_behind_PgBouncer(string mode)
    {
        var pgbouncer = Program("pgbouncer");
        await using var server = await OwnPostgres.Create();
        var port = ServiceProcess.FreePort();
        var settings = server.Folder.Write("pgbouncer.ini", $"""
            [databases]
            postgres = host=127.0.0.1 port={server.Port} user=aoi
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = {mode}
            server_round_robin = 1
            """);
        using var pooler = new Child("env", [.. OwnPostgres.Unprivileged, pgbouncer, settings]);
        await pooler.Printed("process up");
        var setting = $"{server.Setting};Port={port}";

        using var first = await ServiceProcess.Start(setting);
        using var gateways = await Gateways.Start(cells: 20, first.Http, first.Address);
        await gateways.Advance(50);
        await gateways.StopAndAudit(first.Http);

        // An error from the server or the pooler begins with its five-character code. A time-out on a busy machine has none.
        Assert.DoesNotMatch("Cannot use PostgreSQL: [0-9A-Z]{5}:", first.Child.Output);

        first.Child.Kill();
        using var second = await ServiceProcess.Start(setting);
        await Task.WhenAll(gateways.Ledgers.Select(ledger => ledger.Audit(second.Http)));
    }

    /// <summary>A cell has to be read again only if its slot was on its way when the connection was found broken.</summary>
    [Fact]
    public async Task Slots_that_are_refused_while_the_database_is_away_leave_their_cells_in_memory()
    {
        await using var server = await OwnPostgres.Create();
        using var service = await ServiceProcess.Start(server.Setting);
        string[] cells = [.. Enumerable.Range(0, 30).Select(number => $"c{number}")];
        foreach (var cell in cells)
        {
            await service.Http.CreateCell(cell, k: 1, "greedy", "a");
        }

        await server.Stop("fast");
        foreach (var cell in cells)
        {
            (await service.Http.Send("POST", $"cells/{cell}/slot", Report(1, ("a", true)))).Refused(503);
        }

        await server.Start();
        foreach (var cell in cells)
        {
            await Until(async () => (await service.Http.Send("POST", $"cells/{cell}/slot", Report(1, ("a", true)))).Status == 200);
        }

        // One load is that of the cell "default" at the start.
        Assert.Matches(@"aoi_cell_loads_total [12]\n", (await service.Http.Get("metrics")).Text);
    }
}
