using System.Text.Json;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Api;

/// <summary>The one judgement of devices and cells, as the API and the metrics give it.</summary>
public sealed class TroubleTests : IAsyncLifetime
{
    private readonly TestService _service = new("Limits:DeviceSeriesPerCell=1");

    private HttpClient Http => _service.Http;

    public async ValueTask InitializeAsync()
    {
        await Http.Put("cells/default", new { k = 3, slotMs = 1000, policy = "round-robin" });
        await Http.Post("devices", Csv("id\na\nb\nc"));
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Theory]
    [InlineData("", false)]
    [InlineData("-", true)]
    [InlineData("+--", false)]
    [InlineData("+---", true)]
    [InlineData("----+", false)]
    [InlineData("+--+--", false)]
    public async Task A_device_is_failing_if_its_last_three_polls_have_failed_or_all_of_them(string polls, bool isFailing)
    {
        foreach (var poll in polls)
        {
            await Poll(("c", poll == '+'));
        }

        Assert.Equal(isFailing, (bool)(await Http.Get("devices/c"))["failing"]!);
        Assert.Equal(isFailing ? "c" : "", await Listed("failing=true"));
        Assert.Equal(isFailing ? "a b" : "a b c", await Listed("failing=false"));
        Assert.Equal(isFailing, (await Troubles(Http)).Contains("failing-devices"));
    }

    [Fact]
    public async Task A_device_stays_failing_over_a_reset_and_a_pause_until_it_is_heard()
    {
        await Poll(("a", true), ("c", false));
        await Http.Post("cells/default/reset", "{}");
        Assert.Equal("c", await Listed("failing=true"));

        await Http.Put("devices/c", new { paused = true });
        Assert.Equal(("", ""), (await Listed("failing=true"), await Troubles(Http)));
        await Http.Put("devices/c", new { paused = false });
        Assert.Equal("c", await Listed("failing=true"));

        await Http.Post("heard", """{"devices": ["c"]}""");
        await Poll();
        Assert.Equal("", await Listed("failing=true"));
    }

    [Theory]
    [InlineData("polled")]
    [InlineData("heard")]
    [InlineData("paused")]
    public async Task A_device_that_its_gateway_keeps_leaving_out_is_trouble_until_it_is(string mended)
    {
        await Poll(("a", true), ("b", true), ("c", true));
        for (var omissions = 0; omissions < 10; omissions++)
        {
            Assert.Equal("", await Troubles(Http));
            await Poll(("a", true), ("b", true));
        }

        await _service.Restart();
        Assert.Equal("left-out-devices", await Troubles(Http));
        Assert.Equal([false, false, true], (await Http.Get("devices"))["devices"]!.AsArray().Select(device => (bool)device!["leftOut"]!));
        Assert.Contains("""aoi_trouble{cell="default",kind="left-out-devices"} 1""", (await Http.Get("metrics")).Text);

        await (mended switch
        {
            "polled" => Poll(("c", true)),
            "heard" => Http.Post("heard", """{"devices": ["c"]}"""),
            _ => Http.Put("devices/c", new { paused = true }),
        });
        await Poll(("a", true), ("b", true));
        Assert.Equal("", await Troubles(Http));
    }

    [Theory]
    [InlineData("Storage:SaveEverySeconds=0")]
    [InlineData("Storage:SaveEverySeconds=3600")]
    public async Task Failures_and_answer_times_survive_a_restart(string setting)
    {
        await using var service = new TestService(setting);
        await service.Http.Put("cells/default", new { k = 1, slotMs = 1000 });
        await service.Http.Put("devices/a", "{}");
        await service.Http.Post("slot", """{"outcomes": [{"device": "a", "delivered": true, "durationMs": 70}]}""");
        await service.Http.Post("slot", Report(slot: null, ("a", false)));
        await service.Http.Post("slot", Report(slot: null, ("a", false)));

        await service.Restart();
        Assert.False((bool)(await service.Http.Get("devices/a"))["failing"]!);
        await service.Http.Post("slot", Report(slot: null, ("a", false)));

        var device = await service.Http.Get("devices/a");
        Assert.Equal((true, 70), ((bool)device["failing"]!, (double)device["usualDurationMs"]!));
    }

    [Fact]
    public async Task A_gateway_whose_pace_a_crash_has_lost_is_not_taken_to_be_running()
    {
        await using var service = new TestService("Storage:SaveEverySeconds=3600");
        await service.Http.Put("devices/a", "{}");
        for (var slot = 1; slot < 9; slot++)
        {
            await service.Http.Post("slot", Report(slot, ("a", true)));
        }

        service.Clock.Now += TimeSpan.FromSeconds(11);
        Assert.Equal("stalled", await Troubles(service.Http));
        await service.Crash();
        Assert.Equal("no-data", await Troubles(service.Http));
    }

    [Fact]
    public async Task Without_a_gateway_there_is_no_data_and_ages_grow_on_the_clock()
    {
        _service.Clock.Now += TimeSpan.FromMinutes(1);

        Assert.Equal("no-data", await Troubles(Http));
        Assert.Equal(61, (double)(await Http.Get("devices/a"))["ageSeconds"]!);
    }

    [Fact]
    public async Task The_cause_follows_the_devices_that_still_have_it()
    {
        await Http.Post("slot", """
            {"outcomes": [{"device": "A", "delivered": true, "reason": "part"}, {"device": "b", "delivered": false, "reason": "mute"},
                          {"device": "c", "delivered": false, "reason": "noise"}]}
            """);
        Assert.Equal("failing-devices incomplete-polls", await Troubles(Http));
        Assert.Equal("""{"failure":"b: mute","incompleteDevices":1,"incomplete":"a: part"}""", await Remarks());

        await Http.Post("devices", Csv("id,paused\na,true\nb,true"));
        Assert.Equal("""{"failure":"c: noise","incompleteDevices":0,"incomplete":null}""", await Remarks());
        await Http.Send("DELETE", "devices/c");
        Assert.Equal("""{"failure":null,"incompleteDevices":0,"incomplete":null}""", await Remarks());

        async Task<string> Remarks() => (await Http.Get("dashboard/cells"))["cells"]![0]!["remarks"]!.ToJsonString();
    }

    [Fact]
    public async Task In_an_outage_the_cause_is_known_before_any_device_is_failing()
    {
        var ids = Enumerable.Range(0, 40).Select(number => $"m{number}").ToList();
        await Http.CreateCell("hall", k: 40, "adaptive", ids);
        await Http.Post("cells/hall/slot", Report(slot: null, [.. ids.Select(id => (id, true))]));

        await Http.Post("cells/hall/slot", new { outcomes = ids.Select(device => new { device, delivered = false, reason = "refused" }) });

        var summary = (await Http.Get("dashboard/cells/hall"))["overview"]!["summary"]!;
        Assert.Equal(("""["outage"]""", "m39: refused"), (summary["troubles"]!.ToJsonString(), (string?)summary["remarks"]!["failure"]));
    }

    [Fact]
    public async Task The_usual_duration_is_that_of_answers_and_one_freak_at_most_doubles_it()
    {
        (string, bool, int)[] polls = [("b", true, 40), ("b", true, 60_000), ("c", true, 250), ("c", false, 9000)];
        foreach (var (device, delivered, durationMs) in polls)
        {
            await Http.Post("slot", new { outcomes = new[] { new { device, delivered, durationMs } } });
        }

        var devices = (await Http.Get("devices?sort=duration"))["devices"]!.AsArray();
        Assert.Equal(["c 250", "b 80", "a "], devices.Select(device => $"{device!["id"]} {device["usualDurationMs"]}"));
        Assert.StartsWith("c,", (await Http.Get("devices?sort=duration&format=csv")).Text.Split('\n')[1]);
    }

    [Fact]
    public async Task A_failing_device_has_a_series_wherever_it_stands_up_to_the_limit()
    {
        await Http.Post("slot", """
            {"elapsedMs": 1000, "outcomes": [{"device": "a", "delivered": true, "durationMs": 250},
             {"device": "b", "delivered": false, "durationMs": 500}, {"device": "c", "delivered": false, "durationMs": 500}]}
            """);

        var lines = (await Http.Get("metrics")).Text.Split('\n');

        Assert.Equal(
            """aoi_failing_device_age_seconds{cell="default",device="b"} 2""",
            Assert.Single(lines, line => line.StartsWith("aoi_failing_device_age_seconds{", StringComparison.Ordinal)));
        Assert.Contains("""aoi_failing_devices{cell="default"} 2""", lines);
        Assert.Contains("""aoi_device_series_omitted{cell="default"} 2""", lines);
        Assert.Contains("""aoi_trouble{cell="default",kind="failing-devices"} 1""", lines);
        Assert.Contains("""aoi_poll_seconds_total{cell="default",outcome="failed"} 1""", lines);
        Assert.Contains("""aoi_device_usual_duration_seconds{cell="default",device="a"} 0.25""", lines);
    }

    private static async Task<string> Troubles(HttpClient http) =>
        string.Join(' ', (await http.Get("cells/default"))["troubles"].Deserialize<string[]>()!);

    private Task<Reply> Poll(params (string, bool)[] outcomes) => Http.Post("slot", Report(slot: null, outcomes));

    private async Task<string> Listed(string query) =>
        string.Join(' ', (await Http.Get($"devices?{query}"))["devices"]!.AsArray().Select(device => device!["id"]));
}
