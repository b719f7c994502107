using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Scanning;

/// <summary>
/// Looks for units over Modbus TCP. A converter may keep its line long after the scan has given up on a unit, and drop or queue
/// requests meanwhile. So waits are short only once there is a witness: a unit that is known to answer. It is asked after each miss,
/// and its reply shows that the converter's line is free again.
/// </summary>
internal sealed class TcpSweep(Prober prober, Action onUnit)
{
    private static readonly TimeSpan ShortWait = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan QuickMiss = TimeSpan.FromMilliseconds(550);
    private static readonly TimeSpan WitnessWait = TimeSpan.FromSeconds(2);

    /// <summary>These ids are asked first, since devices often come with one of them, and an early witness saves time.</summary>
    private static readonly byte[] LikelyUnits = [1, 126, 247];

    private (byte Unit, ReadRequest Request)? _witness;
    private bool _hasWitnessFailed;

    public async Task RunAsync(IReadOnlyList<byte> units)
    {
        var requests = Prober.Requests.Take(units.Count <= Scan.FewUnits ? Prober.Requests.Count : 1).ToList();
        foreach (var unit in units.OrderBy(unit => !LikelyUnits.Contains(unit)))
        {
            foreach (var request in requests.TakeWhile(_ => !prober.HasHeard(unit)))
            {
                await AskAsync(unit, request);
            }

            onUnit();
        }

        // A slow unit may still answer one of the last requests, and another request is needed to notice that.
        if (_witness is var (witness, known) && !units.All(prober.HasHeard))
        {
            prober.Pause(Scan.LongestWait);
            await prober.AskAsync(witness, known, WitnessWait);
        }
    }

    /// <summary>
    /// Asks a unit, and asks again if the miss took little time. A libmodbus unit ignores the frame that closely follows a miss, and
    /// any request may be lost.
    /// </summary>
    private async Task AskAsync(byte unit, ReadRequest request)
    {
        var start = prober.Now;
        await AskOnceAsync(unit, request);
        if (!prober.HasHeard(unit) && prober.Now - start < QuickMiss)
        {
            await AskOnceAsync(unit, Prober.Second);
        }
    }

    private async Task AskOnceAsync(byte unit, ReadRequest request)
    {
        var wait = _witness is null ? Scan.LongestWait : ShortWait;
        var probe = await prober.AskAsync(unit, request, wait);
        if (probe.IsAnswered)
        {
            _witness ??= _hasWitnessFailed ? null : (unit, request);
        }
        else if (probe.Took >= wait && _witness is var (witness, known) && !(await prober.AskAsync(witness, known, WitnessWait)).IsAnswered)
        {
            _witness = null;
            _hasWitnessFailed = true;
        }
    }
}
