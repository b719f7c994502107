using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Scanning;

/// <summary>
/// Looks for units on a serial line. It waits only briefly for each, because an RTU frame names its unit under a checksum, so
/// that a late reply still counts. Where a late reply may have been garbled, the units that were asked before are asked again.
/// </summary>
internal sealed class RtuSweep(Prober prober, Route route, Action onUnit)
{
    private const int MostAskedAgain = 32;
    private const int MostLikelyUnits = 4;

    /// <summary>The time that all the short waits may take together.</summary>
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(47);

    /// <summary>libmodbus expects another unit's reply for 0.5 s. These waits end clearly within that time, and clearly after it.</summary>
    private static readonly TimeSpan LongestShortWait = TimeSpan.FromMilliseconds(450), LongWait = TimeSpan.FromMilliseconds(600);

    private readonly List<(byte Unit, Moment At)> _asked = [];
    private readonly SortedSet<byte> _suspects = [];

    /// <summary>The units whose requests brought garbled bytes again and again, and never a reply.</summary>
    public List<byte> Garbled { get; } = [];

    /// <summary>Whether so much was garbled that not every unit which might have caused it was asked again.</summary>
    public bool IsTooNoisy { get; private set; }

    public async Task RunAsync(IReadOnlyList<byte> units)
    {
        var wait = Times.Min(Budget / (2 * units.Count), LongestShortWait - (RtuFrame.ReadRequestLength * route.CharacterTime));
        foreach (var unit in units)
        {
            await (units.Count <= Scan.FewUnits ? AskPatientlyAsync(unit) : AskBrieflyAsync(unit, wait, isLast: unit == units[^1]));
            onUnit();
        }

        var unheard = _suspects.Where(unit => !prober.HasHeard(unit)).ToList();
        IsTooNoisy = unheard.Count > MostAskedAgain;
        var likely = units.Count <= Scan.FewUnits ? [] : units.Where(IsLikely).Take(MostLikelyUnits);
        foreach (var unit in unheard.Take(MostAskedAgain).Union(likely).ToList())
        {
            await AskPatientlyAsync(unit);
        }
    }

    /// <summary>Devices come with the id 1, and people number theirs in a row, so such an id is worth a patient second look.</summary>
    private bool IsLikely(byte unit) => !prober.HasHeard(unit) && (unit == 1 || prober.HasHeard((byte)(unit - 1)));

    /// <summary>Each unit gets two requests, so that one which ignores the frame after a miss still hears one of them.</summary>
    private async Task AskBrieflyAsync(byte unit, TimeSpan wait, bool isLast)
    {
        var first = await AskAsync(unit, Prober.Requests[0], wait);
        if (first is { IsAnswered: true, IsGarbled: false })
        {
            return;
        }

        // A late reply is normally heard while later units are asked. The last unit has none after it, so it gets the longest wait.
        var second = await AskAsync(unit, Prober.Second, isLast ? Scan.LongestWait : wait);
        if (first.IsGarbled || second.IsGarbled || second.Reply is not Reply.Failure { Cause: not Cause.WrongReply })
        {
            // A frame has come out of turn, and only a silence gets every libmodbus unit back in step.
            PauseUnlessHopeless();
        }
    }

    /// <summary>Leaves the line silent, unless so much has been garbled already that pauses would only make the scan slow.</summary>
    private void PauseUnlessHopeless()
    {
        if (_suspects.Count(unit => !prober.HasHeard(unit)) <= MostAskedAgain)
        {
            prober.Pause(LongWait);
        }
    }

    private async Task<Probe> AskAsync(byte unit, ReadRequest request, TimeSpan wait)
    {
        var start = prober.Now;
        _asked.Add((unit, start));
        var probe = await prober.AskAsync(unit, request, wait);
        if (probe.IsGarbled)
        {
            _suspects.UnionWith(_asked.Where(earlier => start - earlier.At <= Scan.LongestWait).Select(earlier => earlier.Unit));
        }

        return probe;
    }

    /// <summary>
    /// Asks a unit with long waits, so that no other request disturbs a slow reply. It tries several registers, because some units
    /// ignore a request for one that they lack.
    /// </summary>
    private async Task AskPatientlyAsync(byte unit)
    {
        var garbled = 0;
        foreach (var request in Prober.Requests.Concat(Prober.Requests).Index().TakeWhile(each => IsWorthAsking(each.Index)))
        {
            garbled += (await prober.AskAsync(unit, request.Item, LongWait)).IsGarbled ? 1 : 0;
        }

        if (garbled > 1 && !prober.HasHeard(unit))
        {
            Garbled.Add(unit);
        }

        // A single garbled reply earns one more request, since it may have been the only one that the unit heard.
        bool IsWorthAsking(int asked) => !prober.HasHeard(unit) && asked < Prober.Requests.Count + (garbled == 1 ? 1 : 0);
    }
}
