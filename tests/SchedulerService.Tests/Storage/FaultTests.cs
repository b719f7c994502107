using SchedulerService.Core.Links;
using SchedulerService.Core.Simulation;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Storage;

public sealed class FaultTests
{
    [Theory]
    [InlineData("adaptive", 1)]
    [InlineData("whittle", 2)]
    public async Task With_retries_a_run_full_of_faults_gives_every_answer_and_the_state_of_an_undisturbed_one(string policy, int seed)
    {
        var (undisturbed, _) = await Play(policy, seed, faultChance: 0);

        var (disturbed, retries) = await Play(policy, seed, faultChance: 0.03);

        Assert.Equal(undisturbed, disturbed);
        Assert.True(retries > 100);
    }

    [Fact]
    public async Task A_failed_commit_gets_a_503_and_leaves_no_trace()
    {
        await using var service = new TestService();
        await service.Http.CreateCell("default", 1, "greedy", "a", "b");
        var before = (await service.Http.Get("cells")).Text;
        service.Store.NextFault = () => Task.FromResult(Fault.BeforeCommit);

        Assert.NotNull((await service.Http.Send("POST", "slot", Report(1, ("a", true)))).Refused(503).Headers.RetryAfter);
        (await service.Http.Send("PUT", "cells/hall", new { k = 1 })).Refused(503);
        (await service.Http.Send("DELETE", "devices/a")).Refused(503);

        Assert.Equal(before, (await service.Http.Get("cells")).Text);
        Assert.Equal(
            (503, 200), ((await service.Http.Send("GET", "health/ready")).Status, (await service.Http.Send("GET", "health/live")).Status));
        Assert.Contains("aoi_store_failures_total 4\n", (await service.Http.Get("metrics")).Text);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Changes_are_always_synced_and_slots_on_request(bool syncSlots)
    {
        await using var service = new TestService($"Storage:SyncSlots={syncSlots}");

        await service.Http.Put("devices/a", "{}");
        Assert.True(service.Store.LastSync);

        await service.Http.Post("slot", Report(1));
        Assert.Equal(syncSlots, service.Store.LastSync);
    }

    [Fact]
    public async Task Two_owners_of_one_cell_cannot_fork_it()
    {
        await using var database = await TestDatabase.Create(Postgres);
        await using TestService first = new(database.Setting[2..]), second = new(database.Setting[2..]);
        await first.Http.CreateCell("default", 1, "greedy", "a", "b");
        Assert.Equal(["a"], (await second.Http.Get("slot")).Devices);

        var answer = await first.Http.Post("slot", Report(1, ("a", true)));
        Assert.Equal(answer.Devices, (await second.Http.Send("POST", "slot", Report(1, ("a", false)))).Refused(409).Devices);

        answer = await second.Http.Post("slot", Report(2, ("b", true)));
        Assert.Equal(answer.Text, (await first.Http.Post("slot", Report(2, ("b", true)))).Text);
    }

    /// <summary>Runs a trace with changes to the cell in between. Returns every answer and the final state, read after a restart.</summary>
    private static async Task<(List<string> Answers, int Retries)> Play(string policy, int seed, double faultChance)
    {
        await using var service = new TestService();
        var ids = Enumerable.Range(0, 30).Select(number => $"{number} is a device with a long name, so that snapshots come soon").ToList();
        await service.Http.Put("cells/default", new { k = 4, policy, defaultLink = new { alpha = 0.7, beta = 0.7 } });
        await service.Http.Post("devices", ids.Select(id => new { id }));
        await service.Http.TablesReady("default");

        var (channel, commits, replies) =
            (new MarkovChannel(ids.Select(_ => new Link(0.8, 0.6)), seed), new Random(seed), new Random(seed));
        service.Store.NextFault = () =>
        {
            lock (commits)
            {
                return Task.FromResult(commits.NextDouble() < 2 * faultChance ? (Fault)commits.Next(1, 3) : Fault.None);
            }
        };
        (List<string> answers, var retries) = ([], 0);
        for (var open = await Retry("POST", "slot", Report(1)); open.Slot < 5000;)
        {
            if (open.Slot % 97 == 0)
            {
                await Retry(
                    "PUT", $"devices/{ids[(int)open.Slot % 30]}", new { weight = 1 + (open.Slot % 3), paused = open.Slot % 5 == 0 });
            }

            var slot = open.Slot + (open.Slot % 211 == 0 ? 7 : 0);
            open = await Retry(
                "POST", "slot",
                Report(slot, [.. open.Devices.Select(id => (id, channel.IsGood(ids.IndexOf(id), slot) && (id != ids[3] || slot < 500)))]));
        }

        Assert.True(service.Store.Snapshots > 0);
        await service.Restart();
        await service.Http.TablesReady("default");
        return ([.. answers, (await service.Http.Get("cells")).Text, (await service.Http.Get("devices")).Text], retries);

        async Task<Reply> Retry(string method, string path, object body)
        {
            for (; ; retries++)
            {
                // The third kind of fault: all went well, but the reply is lost.
                if (await service.Http.Send(method, path, body) is { Status: not 503 } reply && replies.NextDouble() >= faultChance)
                {
                    answers.Add(reply.Succeeded().Text);
                    return reply;
                }
            }
        }
    }
}
