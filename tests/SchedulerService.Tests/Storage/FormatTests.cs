using System.Text.Json.Nodes;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Snapshots;
using SchedulerService.Core.Snapshots.Format2;
using SchedulerService.Core.Tables;
using SchedulerService.Journal;
using SchedulerService.Storage;
using SchedulerService.Storage.Sqlite;
using SchedulerService.Tests.Cli;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Storage;

/// <summary>The fixtures never change. Each holds snapshots and every kind of entry, with the answers that its writer gave.</summary>
public sealed class FormatTests
{
    private static readonly string Fixtures = Path.Combine(Root, "tests", "SchedulerService.Tests", "Storage", "Fixtures");

    public static MatrixTheoryData<string, string> Stores => new(["1", "2", "2-be5bff2", "3"], ["sqlite", "postgres"]);

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_stored_format_opens_whole_and_has_the_new_version_by_the_first_write(string sample, string store)
    {
        await using var database = store == "postgres" ? await TestDatabase.Create(Postgres) : null;
        await using var service = await Open(sample, database);

        await AssertAnswers(service, sample);
        Assert.Equal(database is null ? FormatOf(sample) : StoreFormat.Version, await VersionOf(service, database));

        await service.Http.Post("slot", Report(slot: null));
        Assert.Equal(StoreFormat.Version, await VersionOf(service, database));
    }

    [Theory]
    [InlineData("1", "hall")]
    [InlineData("2", "bus")]
    public async Task A_device_that_an_older_format_had_as_silent_is_failing(string sample, string cell)
    {
        await using var service = await Open(sample, database: null);

        var silent = (await service.Http.Get($"cells/{cell}/devices?status=silent"))["devices"]!.AsArray();

        Assert.NotEmpty(silent);
        Assert.All(silent, device => Assert.True((bool)device!["failing"]!));
    }

    [Theory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task An_upgrade_that_is_interrupted_at_any_step_loses_nothing(string store)
    {
        await using var database = store == "postgres" ? await TestDatabase.Create(Postgres) : null;
        await using var service = await Open(sample: "1", database);

        // The version is raised, and a snapshot is begun, but no entry follows.
        var head = (await service.Store.FindAsync("hall"))!.Value;
        await service.Store.WriteSnapshotPartAsync(head.Cell, snapshot: 7, number: 0, [2, 0]);
        await service.Restart();
        await AssertAnswers(service, sample: "1");

        // New entries follow the old ones, and then a snapshot replaces both.
        await ReportUntil(() => true);
        await ReportUntil(() => service.Store.Snapshots > 0);

        async Task ReportUntil(Func<bool> isDone)
        {
            await service.Http.TablesReady("hall");
            var open = await service.Http.Get("cells/hall/slot");
            do
            {
                var report = Report(open.Slot, [.. open.Devices.Select(id => (id, open.Slot % 3 > 0))]);
                open = await service.Http.Post("cells/hall/slot", report);
            }
            while (open.Slot % 50 != 0 || !isDone());

            var before = await service.Http.Get("cells/hall/devices");
            await service.Restart();
            await service.Http.TablesReady("hall");
            Assert.Equal(before.Text, (await service.Http.Get("cells/hall/devices")).Text);
        }
    }

    [Theory]
    [InlineData("a b c")]
    [InlineData("c b a")]
    [InlineData("a c")]
    [InlineData("stranger b d c a")]
    public async Task Outcomes_are_replayed_for_the_right_devices_in_whatever_order_they_came(string order)
    {
        await using var service = new TestService();
        await service.Http.CreateCell("hall", 3, "round-robin", ["a", "b", "c", "d"]);
        var report = Report(1, [.. order.Split(' ').Select(id => (id, id != "a"))]);
        var answer = (await service.Http.Post("cells/hall/slot", report)).Succeeded();
        var devices = await service.Http.Get("cells/hall/devices");

        await service.Restart();

        Assert.Equal(devices.Text, (await service.Http.Get("cells/hall/devices")).Text);
        Assert.Equal(answer.Text, (await service.Http.Post("cells/hall/slot", report)).Text);
    }

    [Theory]
    [InlineData("")]
    [InlineData("meter-1 meter-10 meter-1 meter m")]
    [InlineData("pump Pump PUMP-2")]
    [InlineData("Küche Kühler a😀 a😁 a😁b 😀")]
    public void Ids_that_begin_alike_are_read_back_as_they_were_spelled(string list)
    {
        var ids = list.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        using var reader = Sealed.Open(Sealed.Write(capacity: 0, writer => writer.WriteIds(Array.ConvertAll(ids, DeviceId.Parse))));

        Assert.Equal(ids, reader.ReadIds().Select(id => id.ToString()));
    }

    /// <summary>The polls of the device "slow" take 90 slots, and an unchecked length is cut to 64.</summary>
    [Theory]
    [InlineData(1, 900)]
    [InlineData(0, 640)]
    public async Task Format_2_is_believed_on_the_lengths_of_polls_only_if_they_are_marked_as_checked(byte mark, float milliseconds)
    {
        await using var service = await Open("2-be5bff2", database: null);
        await using var stored = await service.Store.ReadAsync("bus");
        var part = await stored!.Parts.SingleAsync(Cancellation);
        using var reader = Sealed.Open(part);
        Format2Journal.ReadGateway(reader);
        var start = reader.BaseStream.Position;

        // The mark is in the second byte of the pace's count, after the settings, the slot, the remainder and the pace.
        Format2Values.ReadSettings(reader);
        part[reader.BaseStream.Position + sizeof(long) + sizeof(double) + sizeof(float) + 1] &= mark;
        reader.BaseStream.Position = start;
        using var cell = new SnapshotReader(reader, TableCache.Immediate, layout: new Format2Snapshot()).Finish();

        Assert.Equal(milliseconds, cell.Devices[cell.Find(DeviceId.Parse("slow"))].Posterior!.Times.Answered.Value, tolerance: 5);
    }

    private static int FormatOf(string sample) => sample[0] - '0';

    private static async Task<TestService> Open(string sample, TestDatabase? database)
    {
        var folder = new TempFolder();
        File.Copy(Path.Combine(Fixtures, $"format-{sample}.db"), folder["scheduler.db"]);
        if (database is not null)
        {
            // PostgreSQL's tables are the same in all formats.
            await Tool.Succeed("restore", folder["scheduler.db"], database.Setting);
            await database.Execute($"UPDATE aoi_format SET version = {FormatOf(sample)}");
        }

        return new TestService(folder, $"Storage:Postgres={database?.ConnectionString}");
    }

    private static async Task AssertAnswers(TestService service, string sample)
    {
        var exchanges = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(Fixtures, $"format-{sample}.json"), Cancellation))!;
        foreach (var exchange in exchanges.AsArray())
        {
            var reply = await service.Http.Send((string)exchange!["method"]!, (string)exchange["path"]!, exchange["body"]?.ToJsonString());
            AssertHolds(exchange["answer"], reply.Succeeded().Json);
        }
    }

    private static async Task<long?> VersionOf(TestService service, TestDatabase? database)
    {
        if (database is not null)
        {
            return await database.Number("SELECT version FROM aoi_format");
        }

        await using var connection = SqliteFile.Connect(service.Data["scheduler.db"], Microsoft.Data.Sqlite.SqliteOpenMode.ReadOnly);
        return await connection.NumberAsync("PRAGMA user_version");
    }

    /// <summary>A later release may add fields.</summary>
    private static void AssertHolds(JsonNode? expected, JsonNode? actual)
    {
        switch (expected)
        {
            case JsonObject fields:
                Assert.All(fields, field => AssertHolds(field.Value, actual![field.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items, (item, place) => AssertHolds(item, actual[place]));
                break;
            default:
                Assert.True(JsonNode.DeepEquals(expected, actual), $"{expected?.GetPath()}: expected {expected}, not {actual}");
                break;
        }
    }
}
