using System.Text.RegularExpressions;
using SchedulerService.Storage.Sqlite;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>The real gateway with a data folder that it cannot use.</summary>
public sealed class DataFolderTests : IDisposable
{
    private static readonly string[] Devices = ["id: a, unit: 1", "id: b, unit: 2"];

    private readonly GatewayRig _rig = new();

    private string Data => _rig.Folder["data"];

    private string Database => DataDirectory.DatabaseIn(Data);

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("cannot be written")]
    [InlineData("in use by another process")]
    [InlineData("is damaged")]
    [InlineData("checksum")]
    public async Task It_schedules_from_memory_after_one_warning_and_leaves_the_files_untouched(string cause)
    {
        using var otherProcess = cause == "in use by another process" ? DataDirectory.Lock(Data) : null;
        var file = await Spoil(cause);
        var before = await File.ReadAllBytesAsync(file, Cancellation);

        using var gateway = await ServiceProcess.Of(_rig.Start(Devices, flags: "--Storage:SaveEverySeconds=1"));
        await SchedulesMore(gateway);
        Assert.Equal("hall", (string?)(await gateway.Http.Get("cells")).Json.AsArray().Single()!["name"]);
        Assert.Contains(cause, (await gateway.Http.Send("GET", "slot")).Refused(503).Text);
        Assert.Equal(503, (await gateway.Http.Send("GET", "health/ready")).Status);
        await gateway.Child.Signal("TERM");

        Assert.Equal(0, await gateway.Child.Exit());
        Assert.Contains(cause, Assert.Single(StoreWarningsOf(gateway)));
        Assert.Equal(before, await File.ReadAllBytesAsync(file, Cancellation));
    }

    [Fact]
    public async Task A_disk_that_fills_up_gives_one_warning_and_is_written_again_when_there_is_room()
    {
        var prlimit = Program("prlimit");

        // With the signal ignored, a write past the limit on a file's size fails as one to a full disk does.
        using var gateway = await ServiceProcess.Of(new Child(
            "sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh", "dotnet", ServiceProcess.Executable, "poll", _rig.WritePlant(Devices),
            "--urls", "http://127.0.0.1:0", "--data-dir", Data, "--Storage:SaveEverySeconds=1"));
        await SchedulesMore(gateway);

        await Child.Run(prlimit, $"--pid={gateway.Child.Process.Id}", "--fsize=4096:");
        await Until(async () => Regex.IsMatch((await gateway.Http.Get("metrics")).Text, @"aoi_store_failures_total ([2-9]|\d\d)"));
        await SchedulesMore(gateway);
        await Child.Run(prlimit, $"--pid={gateway.Child.Process.Id}", "--fsize=unlimited:");
        await gateway.Child.Printed("The store works again");

        Assert.Contains("Polling goes on from memory", Assert.Single(StoreWarningsOf(gateway)));
    }

    [Fact]
    public async Task A_folder_that_becomes_read_only_gives_one_warning_and_does_not_end_the_process()
    {
        var chattr = Program("chattr");
        using var gateway = await ServiceProcess.Of(_rig.Start(Devices));
        await SchedulesMore(gateway);
        try
        {
            // The attribute "immutable" also stops writes through files that are open, as a disk does that has turned read-only.
            using var freezing = new Child(chattr, "-R", "+i", Data);
            Assert.SkipWhen(await freezing.Exit() != 0, "Run as root, on a file system that has the attribute 'immutable'.");

            await gateway.Http.Put("cells/hall/devices/a", new { weight = 2 });
            await SchedulesMore(gateway);
            await gateway.Child.Signal("TERM");

            Assert.Equal(0, await gateway.Child.Exit());
            Assert.Contains("can no longer be written", Assert.Single(StoreWarningsOf(gateway)));
        }
        finally
        {
            using var thawing = new Child(chattr, "-R", "-i", Data);
            await thawing.Exit();
        }
    }

    /// <summary>Leaves out what a busy machine can cause: warnings of the bus, of dropped readings and of the web server.</summary>
    private static IEnumerable<string> StoreWarningsOf(ServiceProcess gateway) =>
        Regex.Matches(gateway.Child.Output, " (WRN|ERR|FTL) (?!hall|A reading for|Readings dropped|.*heartbeat).*")
            .Select(match => match.Value);

    /// <summary>Only a scheduler that takes the reports moves its cell on, which polling in turn would not.</summary>
    private static async Task SchedulesMore(ServiceProcess gateway)
    {
        await gateway.Http.DeviceBecomes("b", "active");
        var slot = (await gateway.Http.Get("cells/hall")).Slot;
        await Until(async () => (await gateway.Http.Get("cells/hall")).Slot > slot + 20);
    }

    /// <summary>Returns the file that must stay as it is.</summary>
    private async Task<string> Spoil(string cause)
    {
        if (cause == "cannot be written")
        {
            return _rig.Folder.Write("data", "A file in place of the folder");
        }

        Directory.CreateDirectory(Data);
        if (cause == "is damaged")
        {
            await File.WriteAllTextAsync(Database, new string('x', 5000), Cancellation);
            return Database;
        }

        await using var store = await SqliteStore.OpenAsync(Database);
        await store.CreateAsync("hall", [16, 1, 2, 3, 4, 5, 6]);
        return Database;
    }
}
