using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Scanning;

/// <summary>What a scan has found on a bus.</summary>
internal sealed record ScanResult(Route Route, IReadOnlyList<FoundUnit> Units)
{
    /// <summary>Whether the devices were understood only when wrong fields in their replies were forgiven.</summary>
    public bool IsLenient { get; init; }

    /// <summary>The units whose requests brought only garbled bytes.</summary>
    public IReadOnlyList<byte> Garbled { get; init; } = [];

    /// <summary>Whether so much was garbled that units may have been missed.</summary>
    public bool IsTooNoisy { get; init; }

    /// <summary>The first failure that was more than silence.</summary>
    public Reply.Failure? Oddity { get; init; }
}

/// <summary>Finds the units on a bus, and asks each whether it is a SunSpec device. It only reads.</summary>
/// <param name="route">How the bus is reached.</param>
/// <param name="units">The ids to ask, in ascending order.</param>
/// <param name="clock">The bus's clock.</param>
/// <param name="advance">Is told of each bit of progress. A whole scan adds up to the number of ids.</param>
internal sealed class Scan(Route route, IReadOnlyList<byte> units, Clock clock, Action<double> advance)
{
    /// <summary>Up to this many ids, there is time to try several registers of each.</summary>
    public const int FewUnits = 16;

    /// <summary>The part of the progress that the search for units makes up. Asking those that were found is the rest.</summary>
    private const double ShareOfSweep = 0.9;

    /// <summary>No unit is expected to take longer. It is also the default of <c>maxTimeout</c>.</summary>
    public static TimeSpan LongestWait { get; } = TimeSpan.FromSeconds(1);

    /// <exception cref="IOException">The bus cannot be used.</exception>
    public async Task<ScanResult> RunAsync(CancellationToken cancellation)
    {
        var strict = await RunAsync(isLenient: false, cancellation);
        if (route.IsRtu || strict.Oddity?.Cause != Cause.WrongReply || strict.Units.Any(unit => unit.Problem is null))
        {
            return strict;
        }

        advance(-units.Count);
        var lenient = await RunAsync(isLenient: true, cancellation);
        return lenient.Units.Any(unit => unit.Problem is null) ? lenient : strict;
    }

    private async Task<ScanResult> RunAsync(bool isLenient, CancellationToken cancellation)
    {
        // The bus lists every id, so that a server which hangs up on some of them does not count as lost.
        Device[] devices = [.. units.Select(unit => Prober.DeviceOf(unit, LongestWait))];
        using var master = new BusMaster(new Bus("scan", route, Slot: default, Pause: default, devices) { IsLenient = isLenient }, clock);
        var prober = new Prober(master, clock, cancellation);
        var rtu = route.IsRtu ? new RtuSweep(prober, route, () => advance(ShareOfSweep)) : null;
        await (rtu?.RunAsync(units) ?? new TcpSweep(prober, () => advance(ShareOfSweep)).RunAsync(units));
        return new ScanResult(route, await IdentifyAsync(master, prober, cancellation))
        {
            IsLenient = isLenient,
            Garbled = rtu?.Garbled.FindAll(unit => !prober.HasHeard(unit)) ?? [],
            IsTooNoisy = rtu?.IsTooNoisy ?? false,
            Oddity = prober.Oddity,
        };
    }

    private async Task<List<FoundUnit>> IdentifyAsync(BusMaster master, Prober prober, CancellationToken cancellation)
    {
        // If implausibly many units have answered, they are probably one device, whose whole chain need not be walked under each id.
        var heard = units.Where(prober.HasHeard).ToList();
        var isBrief = heard.Count >= Aliases.Implausible;
        List<FoundUnit> found = [];
        foreach (var unit in heard)
        {
            found.Add(await FoundUnit.AskAsync(master, unit, isBrief, cancellation));
            advance((1 - ShareOfSweep) * units.Count / heard.Count);
        }

        List<FoundUnit> devices = [];
        foreach (var device in Aliases.Fold(found, prober.Answers, isEveryId: heard.Count == units.Count, route))
        {
            var needsWalk = isBrief && device.Chain is not null;
            var whole = needsWalk ? await FoundUnit.AskAsync(master, device.Unit, isBrief: false, cancellation) : device;
            devices.Add(whole with { Aliases = device.Aliases });
        }

        return devices;
    }
}
