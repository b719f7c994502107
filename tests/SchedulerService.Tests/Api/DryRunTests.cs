namespace SchedulerService.Tests.Api;

public sealed class DryRunTests : IAsyncLifetime
{
    private const string List = """[{"id": "pump-1", "maxInterval": 2}, {"id": "pump_2", "maxInterval": 4, "colour": "red"}]""";

    private readonly TestService _service = new("Limits:DevicesPerCell=5");

    private HttpClient Http => _service.Http;

    public async ValueTask InitializeAsync()
    {
        await Http.CreateCell("default", k: 1, "greedy", "pump-1", "pump-2", "valve");
        await Http.Put("devices/valve", new { maxInterval = 10 });
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Theory]
    [InlineData("PUT", "ask for 0.75 polls", 2)]
    [InlineData("POST", "ask for 0.85 polls", 4)]
    public async Task A_dry_run_gets_the_same_answer_and_changes_nothing(string method, string note, int devicesAfter)
    {
        var before = await Listing();

        var dry = (await Http.Send(method, "devices?dryRun=true", List)).Succeeded();

        Assert.Equal(before, await Listing());
        await _service.Restart();
        Assert.Equal(before, await Listing());
        Assert.Contains(note, dry.Text);
        Assert.Equal(dry.Text, (await Http.Send(method, "devices?dryRun=false", List)).Text);
        Assert.Equal(devicesAfter, (int)(await Http.Get("devices"))["total"]!);
    }

    [Fact]
    public async Task A_dry_run_is_refused_where_the_import_would_be()
    {
        (await Http.Send("POST", "devices?dryRun=true", """[{"id": "a"}, {"id": "b"}, {"id": "c"}]""")).Refused(422);
        (await Http.Send("PUT", "devices?dryRun=true", """[{"id": "valve", "minInterval": 11}]""")).Refused(400);
        (await Http.Send("PUT", "cells/none/devices?dryRun=true", "[]")).Refused(404);
    }

    [Fact]
    public async Task No_way_of_asking_for_a_dry_run_changes_anything()
    {
        var before = await Listing();
        foreach (var query in "dryrun=TRUE dry_run=1 dry-run=yes --dry-run dryRun dryRun= DRY.RUN=on dryRun=1&dryRun=true".Split(' '))
        {
            Assert.Equal(3, (int)(await Http.Put($"cells/default/devices?{query}", "[]"))["removed"]!);
        }

        const string Unclear = "dryRun=All dryRun=ture dryRun=1&dry_run=0 dry=1 dyrRun=1 isDryRun=1 dryRun:true preview=1 validate_only=1";
        foreach (var query in Unclear.Split(' '))
        {
            Assert.Contains("dryRun", (await Http.Send("PUT", $"devices?{query}", "[]")).Refused(400).Text);
        }

        (await Http.Send("PUT", "devices", "[]", ("X-Dry-Run", "true"))).Refused(400);
        (await Http.Send("PUT", "devices", """{"dryRun": true, "devices": [{"id": "valve"}]}""")).Refused(400);
        (await Http.Send("DELETE", "devices/valve?dryRun=true")).Refused(400);
        (await Http.Send("PUT", "devices/valve?dryRun=true", new { weight = 2 })).Refused(400);
        (await Http.Send("POST", "slot?dryRun=true", """{"outcomes": []}""")).Refused(400);
        Assert.Equal(before, await Listing());
        Assert.Equal(3, (int)(await Http.Put("devices?source=inventory", "[]"))["removed"]!);
    }

    [Fact]
    public async Task A_partial_listing_can_be_posted_and_cannot_be_put()
    {
        await Http.Put("devices/valve", new { paused = true });
        foreach (var query in (string[])["search=pump", "status=paused", "limit=2", "offset=1", "search=pump&limit=1"])
        {
            var part = (await Http.Get($"devices?{query}")).Text;

            Assert.Contains("use POST", (await Http.Send("PUT", "devices", part)).Refused(400).Text);
            Assert.Contains("use POST", (await Http.Send("PUT", "devices?idColumn=id", part)).Refused(400).Text);
            Assert.Equal(0, (int)(await Http.Post("devices", part))["added"]!);
        }

        var pages = (await Http.Get("devices?limit=2")).Text + (await Http.Get("devices?offset=2")).Text;
        Assert.Equal(3, (int)(await Http.Put("devices", pages))["updated"]!);
        Assert.Equal(3, (int)(await Http.Put("devices", await Listing()))["updated"]!);
    }

    private async Task<string> Listing() => (await Http.Get("devices")).Text;
}
