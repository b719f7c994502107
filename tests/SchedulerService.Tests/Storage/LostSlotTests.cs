using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Storage;

/// <summary>A crash loses the slots since the last save. No device may look fresher for that.</summary>
public sealed class LostSlotTests : IAsyncDisposable
{
    private readonly TestService _service = new("Storage:SaveEverySeconds=3600");

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_time_since_the_last_save_counts_also_if_there_was_none(bool wasSaved)
    {
        await _service.CreateTimed("hall");
        await _service.Deliver("hall", "d0", slots: 5);
        await (wasSaved ? _service.Save() : Task.CompletedTask);
        await _service.Deliver("hall", "d0", slots: 20);
        var age = await _service.AgeOf("hall", "d1");

        await _service.Crash();

        Assert.Equal((26, 26), (age, await _service.AgeOf("hall", "d1")));
        Assert.Equal(wasSaved ? 21 : 25, await _service.AgeOf("hall", "d0"));
    }

    [Theory]
    [InlineData("carries on")]
    [InlineData("adds slotsSinceReport")]
    [InlineData("takes the open slot")]
    [InlineData("names no slot")]
    public async Task The_lost_time_counts_once_however_the_gateway_goes_on(string gateway)
    {
        await _service.CreateTimed("hall");
        var next = await _service.Deliver("hall", "d0", slots: 25);
        await _service.Crash();
        var open = gateway is "carries on" or "names no slot" ? null : await _service.Http.Get("cells/hall/slot");
        var slot = gateway switch
        {
            "carries on" => next,
            "adds slotsSinceReport" => open!.Slot + (long)open["slotsSinceReport"]!,
            _ => open?.Slot,
        };

        _service.Clock.Now += TimeSpan.FromSeconds(1);
        var report = new { slot, elapsedMs = 1000, outcomes = new[] { new { device = "d0", delivered = true } } };
        var answer = await _service.Http.Post("cells/hall/slot", report);

        Assert.Equal((27, 27), (answer.Slot, await _service.AgeOf("hall", "d1")));
        Assert.DoesNotContain(_service.Log, line => line.Contains("jumped"));
        if (slot is not null)
        {
            Assert.Equal(answer.Text, (await _service.Http.Post("cells/hall/slot", report)).Text);
        }
    }

    [Fact]
    public async Task Reports_that_waited_for_a_restart_are_not_counted_on_top_of_the_clock()
    {
        await _service.CreateTimed("hall");
        var slot = await _service.Deliver("hall", "d0", slots: 5);
        await _service.Restart();
        _service.Clock.Now += TimeSpan.FromSeconds(10);

        for (var waiting = 0; waiting < 10; waiting++)
        {
            slot = (await _service.Http.Post("cells/hall/slot", Report(slot, ("d0", true)))).Slot;
        }

        Assert.Equal(16, await _service.AgeOf("hall", "d1"));
    }

    [Fact]
    public async Task In_a_cell_without_a_clock_the_gateways_own_number_brings_the_ages_back_also_after_a_reset()
    {
        await _service.Http.CreateCell("hall", 1, "greedy", "d0", "d1");
        await _service.Deliver("hall", "d0", slots: 5);
        await _service.Http.Post("cells/hall/reset", "{}");
        var next = await _service.Deliver("hall", "d0", slots: 25);
        await _service.Crash();
        Assert.Equal(2, await _service.SlotOf("hall"));

        await _service.Http.Post("cells/hall/slot", Report(next, ("d0", true)));

        Assert.Equal(27, (long)(await _service.Http.Get("cells/hall/devices/d1"))["age"]!);
    }
}
