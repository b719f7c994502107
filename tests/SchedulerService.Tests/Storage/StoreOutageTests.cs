using SchedulerService.Storage;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Storage;

/// <summary>The store fails while a gateway runs in the same process.</summary>
public sealed class StoreOutageTests
{
    [Theory]
    [InlineData("Demo=false", false)]
    [InlineData("Demo=false", true)]
    [InlineData("Storage:SaveEverySeconds=0", false)]
    [InlineData("Storage:SaveEverySeconds=0", true)]
    public async Task Its_cell_goes_on_after_one_warning_and_is_saved_whole_once_the_store_works(string setting, bool failsAfterCommit)
    {
        await using var service = TestService.BesideGateway("bus", setting);
        await service.CreateTimed("bus");
        await service.Deliver("bus", "d0", slots: 3);

        service.Fail(failsAfterCommit ? Fault.AfterCommit : Fault.BeforeCommit);
        for (var round = 0; round < 3; round++)
        {
            await service.Deliver("bus", "d1", slots: 3);
            await service.Save();
            await service.Http.Put($"cells/bus/devices/new-{round}", "{}");
        }

        Assert.Equal(13, await service.SlotOf("bus"));
        Assert.Single(service.Log, line => line.Contains("Failed "));

        service.Fail(Fault.None);
        await service.Save();
        await service.Http.Put("cells/bus/devices/d2", new { weight = 3 });
        var state = await service.StateOf("bus");
        await service.Crash();

        Assert.Equal(state, await service.StateOf("bus"));
        Assert.Single(service.Log, line => line.StartsWith("The store works again", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_cell_that_was_made_without_the_store_is_listed_and_saved_later()
    {
        await using var service = TestService.BesideGateway("bus");
        service.Fail(Fault.BeforeCommit);
        await service.CreateTimed("bus");
        await service.Deliver("bus", "d0", slots: 3);
        Assert.Equal(["bus", "default"], (await service.Http.Get("cells")).Json.AsArray().Select(cell => (string)cell!["name"]!));
        var state = await service.StateOf("bus");

        service.Fail(Fault.None);
        await service.Restart();

        Assert.Equal(state, await service.StateOf("bus"));
    }

    [Fact]
    public async Task Another_cell_acknowledges_nothing_that_is_not_stored()
    {
        await using var service = TestService.BesideGateway("bus");
        await service.CreateTimed("other");
        service.Fail(Fault.BeforeCommit);
        await service.CreateTimed("bus");

        (await service.Http.Send("POST", "cells/other/slot", Report(1))).Refused(503);

        Assert.Equal(1, await service.SlotOf("other"));
        Assert.Equal(503, (await service.Http.Send("GET", "health/ready")).Status);
    }

    [Fact]
    public async Task Once_damage_is_found_nothing_more_is_written()
    {
        await using var service = TestService.BesideGateway("bus");
        await service.CreateTimed("bus");
        await service.Deliver("bus", "d0", slots: 3);
        service.Store.NextFault = () => throw new StoreException("It is damaged.") { IsDamage = true };
        await service.Save();
        var writes = service.CountWrites();

        await service.Http.Put("cells/bus/devices/new", "{}");
        Assert.Equal(7, await service.Deliver("bus", "new", slots: 3));
        Assert.Contains("It is damaged.", (await service.Http.Send("PUT", "cells/other", new { k = 1 })).Refused(503).Text);
        await service.Save();
        await service.Stop();

        Assert.Equal(0, writes());
        Assert.Single(service.Log, line => line.Contains("It is damaged."));
    }
}
