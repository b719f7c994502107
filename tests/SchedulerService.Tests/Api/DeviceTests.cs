using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Api;

public sealed class DeviceTests : IAsyncDisposable
{
    private static readonly string[] OddIds =
    [
        "70:B3:D5:7E", "hall/temp 2", "Küche", "a%2Fb", "a/b", "100%", "/lead", "trail/", "a//b", "a/../b", "...", "q?x=1#y", "a\\b", "a+b",
        "<b>\"x\"</b>", "=SUM(A1)", "'=x", "-1", "a,b;c", "温度🌡", "1.5E+12", "id", new('x', 128),
    ];

    private readonly TestService _service = new();

    private HttpClient Http => _service.Http;

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task Any_id_that_is_accepted_can_be_read_and_deleted()
    {
        await Http.Post("devices", OddIds.Select(id => new { id }));

        foreach (var id in OddIds)
        {
            Assert.Equal(id, (string?)(await Http.Get($"devices/{Uri.EscapeDataString(id.ToUpperInvariant())}"))["id"]);
            Assert.Equal(204, (await Http.Send("DELETE", $"cells/default/devices/{Uri.EscapeDataString(id)}")).Status);
            (await Http.Send("GET", $"devices/{Uri.EscapeDataString(id)}")).Refused(404);
        }
    }

    [Fact]
    public async Task An_export_imports_again_and_holds_no_formula()
    {
        await Http.Post(
            "devices",
            OddIds.Select(
                (id, n) =>
                    new
                    {
                        id,
                        alpha = n % 2 == 0 ? 1 / 3.0 : (double?)null,
                        beta = n % 2 == 0 ? 1e-5 : (double?)null,
                        weight = 1.234,
                        paused = n == 3
                    }));
        var export = await Http.Send("GET", "devices", null, ("Accept", "text/csv"));
        await Http.Put("cells/copy", new { k = 1 });

        await Http.Post("cells/copy/devices", Csv(export.Text));

        Assert.DoesNotMatch("\n\"?[=+@-]", export.Text);
        Assert.Equal(export.Text, (await Http.Get("cells/copy/devices?format=csv")).Text);
        Assert.Equal(OddIds, (await Http.Get("cells/copy/devices"))["devices"]!.AsArray().Select(device => (string)device!["id"]!));
    }

    [Fact]
    public async Task An_update_keeps_the_spelling_the_history_and_the_fields_that_it_leaves_out()
    {
        Assert.Equal(201, (await Http.Put("devices/hall/Küche", new { alpha = 0.9, beta = 0.5, weight = 2 })).Status);
        await Http.Post("slot", Report(4, ("hall/Küche", false)));

        var device = await Http.Put("devices/HALL/KÜCHE", new { paused = true });

        Assert.Equal(
            ("hall/Küche", 5, 0.9, 2, "paused"),
            ((string)device["id"]!, (int)device["age"]!, (double)device["alpha"]!, (int)device["weight"]!, (string)device["status"]!));
        Assert.Equal(device.Text, (await Http.Put("devices/hall/Küche", device.Text)).Text);
        Assert.Null((await Http.Put("devices/hall/Küche", """{"alpha": null, "beta": null}"""))["alpha"]);
    }

    [Fact]
    public async Task A_bad_list_names_each_bad_field_and_imports_nothing()
    {
        var reply = await Http.Send(
            "POST", "devices", """[{"id": "ok"}, {"id": " x", "weight": 0}, {"id": "OK", "alpha": 0.5}, {"id": "c", "wieght": 2}, 5]""");

        Assert.Equal(["[1].id", "[1].weight", "[2].beta", "[2].id", "[3].wieght", "[4]"], reply.Refused(400).BadFields);
        Assert.Equal(0, (int)(await Http.Get("devices"))["total"]!);
    }

    [Theory]
    [InlineData("offset=1&limit=2", 5, "b c")]
    [InlineData("sort=age", 5, "a c e b d")]
    [InlineData("sort=age&offset=2&limit=2", 5, "e b")]
    [InlineData("status=active&sort=age", 2, "b d")]
    [InlineData("status=paused", 1, "e")]
    [InlineData("status=silent", 0, "")]
    public async Task The_list_pages_sorts_and_filters(string query, int total, string ids)
    {
        await Http.Post("devices", Csv("id,paused\na\nb\nc\nd\ne,yes"));
        await Http.Post("slot", Report(1, ("b", true)));
        await Http.Post("slot", Report(2, ("d", true)));

        var page = await Http.Get($"devices?{query}");

        Assert.Equal(
            (total, ids), ((int)page["total"]!, string.Join(' ', page["devices"]!.AsArray().Select(device => (string)device!["id"]!))));
    }

    [Fact]
    public async Task A_cell_larger_than_one_stretch_of_a_scan_is_listed_whole()
    {
        await Http.CreateCell("default", 1, "greedy", Enumerable.Range(0, 40_000).Select(n => $"d{n}"));

        var page = await Http.Get("devices?offset=39999");

        Assert.Equal((40_000, "d39999"), ((int)page["total"]!, (string)page["devices"]![0]!["id"]!));
        Assert.Equal(40_001, (await Http.Get("devices?format=csv")).Text.Count(c => c == '\n'));
    }

    [Fact]
    public async Task What_was_learned_is_shown_logged_once_counted_and_survives_a_restart()
    {
        await Http.CreateCell("default", k: 2, "adaptive", "good", "dying");
        await Http.TablesReady("default");
        for (var slot = 1; slot <= 400; slot++)
        {
            await Http.Post("slot", Report(100 * slot, ("good", true), ("dying", slot < 50)));
        }

        var before = await Http.Get("devices");
        Assert.Equal("silent", (string?)before["devices"]![1]!["status"]);
        Assert.InRange((double)before["devices"]![0]!["estimate"]!["delivery"]!, 0.9, 1);
        Assert.Contains("aoi_status_changes_total{cell=\"default\",status=\"silent\"} 1\n", (await Http.Get("metrics")).Text);

        await _service.Restart();
        await Http.TablesReady("default");
        Assert.Equal(before.Text, (await Http.Get("devices")).Text);

        await Http.Post("slot", Report(null, ("dying", true)));
        Assert.Equal(
            ["Device dying of cell default went from active to silent", "Device dying of cell default went from silent to active"],
            _service.Log.Where(line => line.Contains("silent")));
    }
}
