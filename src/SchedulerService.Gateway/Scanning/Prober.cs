using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.SunSpec;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Scanning;

/// <summary>What one request of a scan has brought.</summary>
/// <param name="Reply">The reply, or why there is none.</param>
/// <param name="IsGarbled">Whether bytes came that are no frame, such as a damaged reply or a collision.</param>
/// <param name="Took">The time from asking to the reply, or to the end of the wait.</param>
internal readonly record struct Probe(Reply Reply, bool IsGarbled, TimeSpan Took)
{
    /// <summary>A refusal also shows that the unit is there.</summary>
    public bool IsAnswered => Reply is not Reply.Failure;
}

/// <summary>Sends the requests of a scan, each with a wait of the caller's choice, and keeps which units have been heard.</summary>
internal sealed class Prober(BusMaster master, Clock clock, CancellationToken cancellation)
{
    /// <summary>This many bytes of noise count as a garbled frame. A byte or two is only a line's driver switching off.</summary>
    private const int LeastGarble = 3;
    private const int FaultsUntilGivenUp = 5;

    private readonly Dictionary<byte, Reply> _answers = [];
    private bool _hasBeenOpen;
    private int _faults;

    /// <summary>The reads that find a unit. Any will do for one that keeps to the standard, which refuses what it does not have.</summary>
    public static IReadOnlyList<ReadRequest> Requests { get; } =
    [
        new(DataTable.Holding, ChainWalk.UsualBase, ChainWalk.MarkerLength),
        new(DataTable.Holding, Address: 0, Count: 2),
        new(DataTable.Input, Address: 0, Count: 2),
    ];

    /// <summary>
    /// The read that follows an unanswered one. A unit built on libmodbus takes that frame for the missing reply, and reads its
    /// third byte as the length of the data. With a 3 there, it takes exactly the frame's eight bytes, and hears the next again.
    /// </summary>
    public static ReadRequest Second { get; } = new(DataTable.Holding, Address: 0x0300, Count: 2);

    /// <summary>The first reply of each unit that has answered in time.</summary>
    public IReadOnlyDictionary<byte, Reply> Answers => _answers;

    /// <summary>The first failure that was more than silence.</summary>
    public Reply.Failure? Oddity { get; private set; }

    public Moment Now => clock.Now;

    /// <summary>
    /// A device for one request of the scan. It has a fixed time-out, so that the bus learns no waits from the scan's many misses, and
    /// does not repeat a request that libmodbus may have skipped.
    /// </summary>
    public static Device DeviceOf(byte unit, TimeSpan wait) => new($"unit-{unit}", unit, Points: [], new PollRules { Timeout = wait });

    /// <summary>Whether an intact frame has come from the unit, even if too late.</summary>
    public bool HasHeard(byte unit) => _answers.ContainsKey(unit) || master.Counts.StrayReplies(unit) > 0;

    /// <summary>Leaves the line silent. Whatever comes meanwhile is noticed with the next request.</summary>
    public void Pause(TimeSpan time) => clock.WaitUntil(clock.Now + time, cancellation);

    /// <exception cref="IOException">The bus cannot be opened, stays lost, or is never silent.</exception>
    public async Task<Probe> AskAsync(byte unit, ReadRequest request, TimeSpan wait)
    {
        while (true)
        {
            var start = clock.Now;
            var noise = master.Counts.NoiseBytes;
            var reply = await master.ReadAsync(DeviceOf(unit, wait), request, Lane.Poll, cancellation);
            if (reply is Reply.Failure { Cause: Cause.BusLost or Cause.Crowded } fault)
            {
                WaitOut(fault);
                continue;
            }

            _hasBeenOpen = true;
            _faults = 0;
            var probe = new Probe(reply, IsGarbled: master.Counts.NoiseBytes - noise >= LeastGarble, clock.Now - start);
            if (probe.IsAnswered)
            {
                _answers.TryAdd(unit, reply);
            }
            else if (reply is Reply.Failure { Cause: not (Cause.NoAnswer or Cause.Late) } failure)
            {
                Oddity ??= failure;
            }

            return probe;
        }
    }

    private void WaitOut(Reply.Failure fault)
    {
        if (fault.Cause == Cause.BusLost && !_hasBeenOpen)
        {
            throw new IOException(fault.Reason);
        }

        if (++_faults == FaultsUntilGivenUp)
        {
            throw new IOException(fault.Cause == Cause.BusLost
                ? $"The bus was lost during the scan. {fault.Reason}"
                : "The line is never silent. Stop any other master on it, and check its wiring and the baud rate.");
        }

        clock.WaitUntil(master.State.ReopensAt, cancellation);
    }
}
