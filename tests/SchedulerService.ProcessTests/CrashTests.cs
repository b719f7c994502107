using System.Globalization;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests;

public sealed class CrashTests : IDisposable
{
    private readonly TempFolder _data = new();
    private readonly int _port = ServiceProcess.FreePort();
    private ServiceProcess _service = null!;

    public void Dispose()
    {
        _service?.Dispose();
        _data.Dispose();
    }

    /// <summary>AOI_TEST_KILLS sets their number.</summary>
    [Fact]
    public async Task Kills_under_load_lose_no_acknowledged_slot()
    {
        var kills = int.Parse(Environment.GetEnvironmentVariable("AOI_TEST_KILLS") ?? "8", CultureInfo.InvariantCulture);
        var random = new Random(1);
        await Restart();
        using var gateways = await Gateways.Start(cells: 6, _service.Http, _service.Address);

        for (var kill = 0; kill < kills; kill++)
        {
            await gateways.Advance(random.Next(1, 400));
            await Restart();
        }

        await gateways.StopAndAudit(_service.Http);
        TestContext.Current.TestOutputHelper!.WriteLine($"{kills} kills, {gateways.Ledgers.Sum(ledger => ledger.Slot - 1)} slots");
    }

    [Fact]
    public async Task A_real_trace_keeps_its_ages_through_a_kill()
    {
        var rows = (await File.ReadAllLinesAsync(Recording("traces/lorawan-sainteynard.csv"), Cancellation))
            .Select(line => line.Split(',')).ToList();
        var ledger = new Ledger("default", rows[0][1..]);
        await Restart();
        await _service.Http.CreateCell("default", k: 2, "adaptive", rows[0][1..]);

        for (var devices = (await _service.Http.Get("slot")).Devices; ledger.Slot < rows.Count;)
        {
            var outcomes = Array.ConvertAll(devices, id => (id, rows[(int)ledger.Slot][Array.IndexOf(rows[0], id)] == "1"));
            var answer = await _service.Http.Post("slot", Report(ledger.Slot, outcomes));
            if (ledger.Slot == 7000)
            {
                await Restart();
                Assert.Equal(answer.Text, (await _service.Http.Post("slot", Report(ledger.Slot, outcomes))).Text);
            }

            ledger.Acknowledged(outcomes, answer.Slot, devices = answer.Devices);
            await (ledger.Slot % 1000 == 0 ? ledger.Audit(_service.Http) : Task.CompletedTask);
        }

        Assert.Equal(13_855, ledger.Slot);
        await ledger.Audit(_service.Http);
    }

    [Fact]
    public async Task A_disk_that_takes_no_more_gives_503_until_there_is_room()
    {
        var prlimit = Program("prlimit");

        // With the signal ignored, a write past the limit on a file's size fails as one to a full disk does.
        _service = await ServiceProcess.Of(new Child(
            "sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh", "dotnet", ServiceProcess.Executable, "--urls", "http://127.0.0.1:0", "--data-dir", _data.Path));
        using var gateways = await Gateways.Start(cells: 2, _service.Http, _service.Address);
        await gateways.Advance(50);

        await Child.Run(prlimit, $"--pid={_service.Child.Process.Id}", "--fsize=4096:");
        await Until(async () => gateways.Errors.Count > 4 && (await _service.Http.Send("GET", "health/ready")).Status == 503);
        Assert.NotNull((await _service.Http.Send("PUT", "devices/a", "{}")).Refused(503).Headers.RetryAfter);

        await Child.Run(prlimit, $"--pid={_service.Child.Process.Id}", "--fsize=unlimited:");
        await gateways.Advance(50);
        await _service.Http.Get("health/ready");
        await gateways.StopAndAudit(_service.Http);
    }

    [Fact]
    public async Task A_second_process_is_refused_the_data_directory_and_the_port()
    {
        await Restart();

        using var sameData = new Child("dotnet", ServiceProcess.Executable, "--urls", "http://127.0.0.1:0", "--data-dir", _data.Path);
        using var samePort = new Child(
            "dotnet", ServiceProcess.Executable, "--urls", $"http://127.0.0.1:{_port}", "--data-dir", _data["other"]);

        Assert.Equal((1, 1), (await sameData.Exit(), await samePort.Exit()));
        Assert.Contains("in use by another process", sameData.Output);
        Assert.Contains("address already in use", samePort.Output);
        Assert.DoesNotContain("   at ", sameData.Output + samePort.Output);
    }

    [Fact]
    public async Task SIGTERM_under_load_stops_it_cleanly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        await Restart();
        using var gateways = await Gateways.Start(cells: 4, _service.Http, _service.Address);
        await gateways.Advance(100);

        await _service.Child.Signal("TERM");

        Assert.Equal(0, await _service.Child.Exit());
        Assert.DoesNotMatch(" (WRN|ERR|FTL) ", _service.Child.Output);
        await Restart();
        await gateways.StopAndAudit(_service.Http);
    }

    private async Task Restart()
    {
        _service?.Child.Kill();
        _service?.Dispose();
        _service = await ServiceProcess.StartOn(_port, "--data-dir", _data.Path);
    }
}
