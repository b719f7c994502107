namespace SchedulerService.ProcessTests.Cluster;

public sealed class UpgradeTests
{
    [Fact]
    public async Task Nodes_of_release_2_are_replaced_one_at_a_time_under_load_and_nothing_is_lost()
    {
        var earlier = Require("AOI_TEST_RELEASE_2", "the aoi-scheduler.dll of a build of commit 7f50b99");
        await using var nodes = await Nodes.Create(Postgres, Redis);
        nodes.Executable = earlier;
        await nodes.Start(0, 1, 2);
        using var gateways = await nodes.StartGateways(cells: 20);
        await gateways.Advance(20);

        nodes.Executable = ServiceProcess.Executable;
        await nodes.Restart(0);
        await gateways.Advance(10);
        await gateways.WhilePaused(() => EachReleaseServesTheCellsOfTheOther(nodes));
        foreach (var node in (int[])[1, 2])
        {
            await nodes.Restart(node);
            await gateways.Advance(10);
        }

        await gateways.StopAndAudit(nodes[0].Http);
        nodes.AssertAllRun();
        Assert.Equal(2, await nodes.Database.Number("SELECT version FROM aoi_format"));
    }

    /// <summary>Only the first node is new. Cells are placed at random, so it makes cells until each release has had one.</summary>
    private static async Task EachReleaseServesTheCellsOfTheOther(Nodes nodes)
    {
        HashSet<bool> tried = [];
        for (var number = 0; tried.Count < 2; number++)
        {
            var cell = $"mixed-{number}";
            await nodes[0].Http.Put($"cells/{cell}", new { k = 1 });
            var isOnNewNode = (await nodes[0].Owned()).Contains(cell);
            if (tried.Add(isOnNewNode))
            {
                await CellChecks.RulesAndTimes(nodes, cell);
                await CellChecks.LongLists(nodes, await Emptied(cell));

                // Release 2 has no dry runs, and would carry the import out. The cell may have moved since it was placed.
                var preview = await nodes[0].Http.Send("PUT", $"cells/{cell}/devices?dryRun=true", "[]");
                Assert.True(preview.Status == 200 || preview.Refused(503).Text.Contains("without dry runs"), preview.Text);
                Assert.Equal(CellChecks.ManyDevices, (int)(await nodes[1].Http.Get($"cells/{cell}"))["deviceCount"]!);
            }
        }

        // A cell that is deleted and made again stays with its node.
        async Task<string> Emptied(string cell)
        {
            (await nodes[1].Http.Send("DELETE", $"cells/{cell}")).Succeeded();
            return cell;
        }
    }
}
