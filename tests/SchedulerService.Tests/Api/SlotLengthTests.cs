namespace SchedulerService.Tests.Api;

public sealed class SlotLengthTests : IAsyncLifetime
{
    private readonly TestService _service = new();

    private HttpClient Http => _service.Http;

    /// <summary>The data of "old" is an hour and half a second old, in slots of a second.</summary>
    public async ValueTask InitializeAsync()
    {
        await Http.CreateCell("default", k: 1, "greedy", "old", "other");
        await Http.Put("cells/default", new { k = 1, slotMs = 1000 });
        await Http.Post("slot", """{"outcomes": [{"device": "old", "delivered": true, "durationMs": 5}], "elapsedMs": 3600500}""");
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Theory]
    [InlineData(10, 360_000, 3600.5)]
    [InlineData(60_000, 60, 3600.5)]
    [InlineData(7000, 515, 3605.5)]
    public async Task An_age_keeps_its_time_on_the_clock_also_after_a_restart(double slotMs, long age, double seconds)
    {
        var before = await Http.Get("cells/default");

        var after = await Http.Put("cells/default", new { k = 1, slotMs });

        Assert.Equal((age, seconds), await AgeOf("old"));
        Assert.Equal(before.Slot, after.Slot);
        Assert.Equal((double)before["averageTotalAge"]! * 1000, (double)after["averageTotalAge"]! * slotMs, tolerance: 0.01);
        await _service.Restart();
        Assert.Equal((age, seconds), await AgeOf("old"));
    }

    [Fact]
    public async Task The_first_poll_in_shorter_slots_is_not_made_older_by_the_time_that_was_carried()
    {
        await Http.Put("cells/default", new { k = 1, slotMs = 10 });

        var next = await Http.Post("slot", """{"outcomes": [{"device": "other", "delivered": true}], "elapsedMs": 20}""");

        Assert.Equal(3601 + 50 + 2, next.Slot);
        Assert.Equal((2, 0.02), await AgeOf("other"));
        Assert.Equal(3600.52, (await AgeOf("old")).Seconds);
    }

    [Fact]
    public async Task Intervals_keep_their_numbers_and_a_note_says_what_they_now_mean()
    {
        await Http.Put("devices/old", new { minInterval = 60, alpha = 0.9, beta = 0.5 });

        var changed = await Http.Put("cells/default", new { k = 1, slotMs = 10 });

        Assert.Contains("60 now means 0.6 s instead of 60 s", changed.Text);
        Assert.Contains("alpha and beta", changed.Text);
        Assert.Equal(60, (int)(await Http.Get("devices/old"))["minInterval"]!);
        Assert.DoesNotContain("now means", (await Http.Put("cells/default", new { k = 2, slotMs = 10 })).Text);
    }

    [Fact]
    public async Task A_cell_that_becomes_timed_is_told_that_its_ages_could_not_be_converted()
    {
        await Http.Put("cells/default", """{"k": 1, "slotMs": null}""");

        Assert.Contains("now counts as 10 ms", (await Http.Put("cells/default", new { k = 1, slotMs = 10 })).Text);
    }

    private async Task<(long Slots, double Seconds)> AgeOf(string id)
    {
        var device = await Http.Get($"devices/{id}");
        return ((long)device["age"]!, (double)device["ageSeconds"]!);
    }
}
