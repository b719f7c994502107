using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Metrics;

public sealed class MetricsTests : IAsyncDisposable
{
    private readonly TestService _service = new("Limits:DeviceSeriesPerCell=2");

    private HttpClient Http => _service.Http;

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task Tables_are_built_in_the_background_and_counted()
    {
        await using var service = new TestService("Limits:TableCacheMegabytes=16");
        await service.Http.Put("cells/default", new { k = 1, policy = "adaptive" });
        await service.Http.Put("cells/hall", new { k = 1, policy = "whittle" });
        await service.Http.Put("cells/hall/devices/a", new { alpha = 0.7, beta = 0.7 });
        await service.Http.Put("devices/a", "{}");

        await service.Http.TablesReady("hall");
        await service.Http.TablesReady("default");

        Assert.Contains("aoi_tables{state=\"ready\"} 2\n", (await service.Http.Get("metrics")).Text);
    }

    [Fact]
    public async Task A_scrape_shows_the_cell_as_it_is()
    {
        await Http.CreateCell("hall", 2, "greedy", "a", "say \"b\\\"", "c");
        await Http.Post("cells/hall/slot", Report(2, ("a", true), ("c", false)));
        await Http.Get("cells/hall/bound");

        var lines = (await Http.Get("metrics")).Text.Split('\n').ToHashSet();

        Assert.Superset(
            new HashSet<string>
            {
                """aoi_total_age_slots{cell="hall"} 7""",
                """aoi_max_age_slots{cell="hall"} 3""",
                """aoi_slots_total{cell="hall"} 2""",
                """aoi_accumulated_age_slots_total{cell="hall"} 9""",
                """aoi_polls_total{cell="hall",outcome="delivered"} 1""",
                """aoi_polls_total{cell="hall",outcome="failed"} 1""",
                """aoi_devices{cell="hall",status="never-heard"} 2""",
                """aoi_device_age_slots{cell="hall",device="a"} 1""",
                """aoi_device_age_slots{cell="hall",device="say \"b\\\""} 3""",
                "aoi_decision_duration_seconds_count 1",
            },
            lines);
        Assert.Equal(2, lines.Count(line => line.StartsWith("aoi_device_age_slots{", StringComparison.Ordinal)));
        Assert.Contains(lines, line => line.StartsWith("""aoi_lower_bound_slots{cell="hall"} 7""", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Series_vanish_with_their_device_and_their_cell()
    {
        await Http.CreateCell("hall", 1, "greedy", "leaving");
        Assert.Contains("leaving", (await Http.Get("metrics")).Text);

        await Http.Send("DELETE", "cells/hall/devices/leaving");
        Assert.DoesNotContain("leaving", (await Http.Get("metrics")).Text);

        await Http.Send("DELETE", "cells/hall");
        Assert.DoesNotContain("hall", (await Http.Get("metrics")).Text);
    }
}
