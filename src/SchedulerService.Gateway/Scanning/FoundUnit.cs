using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.SunSpec;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Scanning;

/// <summary>What a SunSpec device says of itself. A text that it does not have is empty.</summary>
internal sealed record Identity(string Maker, string Model, string SerialNumber);

/// <summary>A unit that has answered a scan.</summary>
internal sealed record FoundUnit(byte Unit)
{
    /// <summary>Null unless it is a SunSpec device.</summary>
    public Chain? Chain { get; init; }

    public Identity? Identity { get; init; }

    /// <summary>Why it is not known whether it is a SunSpec device.</summary>
    public string? Problem { get; init; }

    /// <summary>The other ids under which the same device seems to answer.</summary>
    public IReadOnlyList<byte> Aliases { get; init; } = [];

    /// <summary>Asks a unit whether it is a SunSpec device, and which. A brief look reads no further than its first model.</summary>
    public static async Task<FoundUnit> AskAsync(BusMaster master, byte unit, bool isBrief, CancellationToken cancellation)
    {
        var device = Prober.DeviceOf(unit, Scan.LongestWait);
        var walk = new ChainWalk(master, device, cancellation) { MaxLinks = isBrief ? 1 : ChainWalk.MostLinks };

        // The unit is known to be there, so silence may only mean that it ignores an address that it lacks. Each base therefore gets a
        // turn at being asked first.
        foreach (var first in ChainWalk.BasesOf(device).Prepend(ChainWalk.UsualBase).TakeWhile(_ => !walk.LacksMarker))
        {
            if (await walk.FindAsync(first) is { } chain)
            {
                return new FoundUnit(unit) { Chain = chain, Identity = await ReadIdentityAsync(walk, chain) };
            }
        }

        return new FoundUnit(unit) { Problem = walk.LacksMarker ? null : walk.Failure?.Reason };
    }

    private static async Task<Identity> ReadIdentityAsync(ChainWalk walk, Chain chain)
    {
        var points = chain.Points(ReadRequest.MaxRegisters);
        return new Identity(await TextAsync("common.Mn"), await TextAsync("common.Md"), await TextAsync("common.SN"));

        async Task<string> TextAsync(string name) =>
            points.Find(point => point.Name == name) is { } point && await walk.ReadAsync(point.Address, point.Count) is Reply.Data data
                ? PointDecoder.Decode(point, point.Request, data.Bytes) as string ?? ""
                : "";
    }
}
