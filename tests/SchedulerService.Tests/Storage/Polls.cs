using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Storage;

/// <summary>A gateway for the tests of saving. Its timed cells have slots of one second, and the clock moves with its reports.</summary>
internal static class Polls
{
    public static async Task CreateTimed(this TestService service, string cell, int devices = 3)
    {
        await service.Http.Put($"cells/{cell}", new { k = 1, slotMs = 1000 });
        await service.Http.Post($"cells/{cell}/devices", Enumerable.Range(0, devices).Select(number => new { id = $"d{number}" }));
    }

    /// <summary>Reports so many slots in which the device delivers, and returns the open slot after them.</summary>
    public static async Task<long> Deliver(this TestService service, string cell, string device, int slots)
    {
        var slot = await service.SlotOf(cell);
        for (var done = 0; done < slots; done++)
        {
            service.Clock.Now += TimeSpan.FromSeconds(1);
            slot = (await service.Http.Post($"cells/{cell}/slot", Report(slot, (device, true)))).Slot;
        }

        return slot;
    }

    public static async Task<long> SlotOf(this TestService service, string cell) => (await service.Http.Get($"cells/{cell}")).Slot;

    public static async Task<double> AgeOf(this TestService service, string cell, string device) =>
        (double)(await service.Http.Get($"cells/{cell}/devices/{device}"))["ageSeconds"]!;

    /// <summary>The cell and its devices as the API shows them, without the indices, which depend on the tables.</summary>
    public static async Task<string> StateOf(this TestService service, string cell)
    {
        var info = await service.Http.Get($"cells/{cell}");
        var devices = (await service.Http.Get($"cells/{cell}/devices?limit=10000"))["devices"]!.AsArray();
        var rows = devices.Select(row => $"{row!["id"]} {row["weight"]} {row["age"]} {row["status"]} {row["estimate"]?.ToJsonString()}");
        return $"{info.Slot} {info["averageTotalAge"]} {info["lastReportAt"]}\n{string.Join('\n', rows)}";
    }

    /// <summary>Counts the writes from now on.</summary>
    public static Func<int> CountWrites(this TestService service)
    {
        var writes = 0;
        service.Store.NextFault = () =>
        {
            Interlocked.Increment(ref writes);
            return Task.FromResult(Fault.None);
        };
        return () => writes;
    }

    public static void Fail(this TestService service, Fault fault) => service.Store.NextFault = () => Task.FromResult(fault);
}
