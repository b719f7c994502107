using System.Text.Json.Nodes;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests;

public sealed class MonitoringTests : IDisposable
{
    private const string Key = "reader-0123456789abcdef";

    private static readonly string Shipped = Path.Combine(Root, "deploy", "prometheus");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_alert_rules_pass_their_tests() =>
        Assert.Contains("SUCCESS", await Child.Run(Program("promtool"), "test", "rules", Path.Combine(Shipped, "alerts.test.yml")));

    [Fact]
    public async Task Promtool_finds_no_fault_with_the_metrics()
    {
        var promtool = Program("promtool");
        using var service = await StartBesideGateway();
        await Until(async () => (await service.Http.Get("metrics")).Text.Contains("aoi_value{", StringComparison.Ordinal));
        await service.Http.CreateCell("hall", 1, "adaptive", "Küche \"1\" \\ {x}");
        await service.Http.Get("cells/hall/bound");

        var metrics = _folder.Write("metrics", (await service.Http.Get("metrics")).Text);

        Assert.Equal("", (await Child.Run("sh", "-c", "\"$0\" check metrics <\"$1\"", promtool, metrics)).Trim());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Prometheus_scrapes_with_the_shipped_configuration_and_every_query_of_the_dashboard_has_data(bool withKey)
    {
        var (program, port) = (Program("prometheus"), ServiceProcess.FreePort());
        using var service = await StartBesideGateway(
            withKey ? ["--demo", $"--Access:Keys:ops:Key={Key}", "--Access:Keys:ops:Role=reader"] : ["--demo"]);
        await (withKey ? Task.CompletedTask : LoseLastMeter(service.Http));
        var configuration = await File.ReadAllTextAsync(Path.Combine(Shipped, "prometheus.yml"), Cancellation);
        configuration = withKey ? configuration.Replace("# authorization", "authorization") : configuration;
        File.Copy(Path.Combine(Shipped, "alerts.yml"), _folder["alerts.yml"]);
        _folder.Write("targets.yml", $"- targets: ['{service.Address.Authority}']");
        _folder.Write("reader.key", Key);
        using var prometheus = new Child(
            program,
            $"--config.file={_folder.Write("prometheus.yml", configuration)}",
            $"--storage.tsdb.path={_folder["tsdb"]}",
            $"--web.listen-address=127.0.0.1:{port}");
        await prometheus.Printed("ready to receive");
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{port}/api/v1/") };

        var dashboard = JsonNode.Parse(
            await File.ReadAllTextAsync(Path.Combine(Root, "deploy", "grafana", "dashboards", "scheduler.json"), Cancellation))!;
        var queries = dashboard["panels"]!.AsArray().SelectMany(panel => panel!["targets"]!.AsArray())
            .Select(target => ((string)target!["expr"]!).Replace("$cell", "demo|demo-pool|hall-simulated").Replace("$value", "voltage"))
            .Select(query => query.Replace("$__rate_interval", "1m")).ToList();

        Assert.True(queries.Count > 10);
        foreach (var query in queries)
        {
            await Until(
                async () =>
                    (await http.Get($"query?query={Uri.EscapeDataString(query)}"))["data"]!["result"] is JsonArray and [var first, ..]
                        && (string)first!["value"]![1]! != "NaN",
                query);
        }

        Assert.Equal(14, (await http.Get("rules"))["data"]!["groups"]![0]!["rules"]!.AsArray().Count);
        if (!withKey)
        {
            const string Summary = "meter-140 of cell street is failing, and has brought no data for ";
            await Until(async () => (await http.Get("alerts")).Text.Contains(Summary));
        }
    }

    /// <summary>The last of 140 meters dies, which is beyond those that have a series anyway.</summary>
    private static async Task LoseLastMeter(HttpClient http)
    {
        var meters = Enumerable.Range(1, 140).Select(number => $"meter-{number}").ToList();
        await http.CreateCell("street", k: 140, "adaptive", meters);
        await http.Put("cells/street", new { slotMs = 10_000 });
        for (var slot = 1; slot <= 4; slot++)
        {
            await http.Post("cells/street/slot", Report(slot, [.. meters.Select(id => (id, slot == 1 || id != "meter-140"))]));
        }
    }

    private Task<ServiceProcess> StartBesideGateway(params string[] flags) => ServiceProcess.Of(new Child(
        "dotnet",
        [
            ServiceProcess.Executable, "poll", Path.Combine(Root, "examples", "plant.yaml"), "--simulate",
            "--urls", "http://127.0.0.1:0", "--data-dir", _folder["data"], .. flags,
        ]));
}
