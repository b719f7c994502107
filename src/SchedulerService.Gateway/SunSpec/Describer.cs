using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.SunSpec;

/// <summary>Keeps one device's chain of models up to date, and decides when it has to be walked again.</summary>
internal sealed class Describer(Device device, BusMaster master, Clock clock)
{
    /// <summary>
    /// The chain is read again (walked) this often. A model that is added at its end moves no other, so no poll would notice it.
    /// </summary>
    private static readonly TimeSpan BetweenWalks = TimeSpan.FromMinutes(10);

    /// <summary>
    /// Spaces out the extra walks that follow a sign of change, such as a refusal, since the cause of that sign may last.
    /// </summary>
    private readonly BackOff _suspicion = new(TimeSpan.FromSeconds(5), BetweenWalks, clock);

    private Moment _nextWalk;
    private Moment _routineWalk;
    private int _misses;

    /// <summary>Null until the device has been described. It is replaced only if the device's models have changed.</summary>
    public Chain? Chain { get; private set; }

    public bool IsDue => clock.Now >= _nextWalk;

    /// <summary>
    /// Walks the device's chain. Returns why that failed, or null if the chain can now be relied on. An absent device costs one
    /// request.
    /// </summary>
    public async Task<Reply.Failure?> DescribeAsync(CancellationToken cancellation)
    {
        var walk = new ChainWalk(master, device, cancellation);
        if (await walk.FindAsync(NextBase()) is not { } found)
        {
            _misses++;
            return walk.Failure;
        }

        _misses = 0;
        if (found.Points(device.Rules.MaxRegisters).Count == 0)
        {
            return new Reply.Failure(Cause.Refused, $"it has {found}");
        }

        var hasChanged = Chain?.IsOutdatedBy(found) != false;
        Chain = hasChanged ? found : Chain;
        if (hasChanged || clock.Now >= _routineWalk)
        {
            _suspicion.Succeed();
        }

        _suspicion.Fail();
        _routineWalk = clock.Now + BetweenWalks;

        // A device that is still starting may not list all its models yet.
        _nextWalk = found.MayGoOn || !found.HasMeasurements ? _suspicion.NextTry : _routineWalk;
        return null;
    }

    /// <summary>
    /// Checks a poll's replies against the chain. False if the models have moved, so that the poll's values must be thrown away.
    /// </summary>
    public bool Confirm(IEnumerable<(ReadRequest Request, byte[] Data)> replies, Reply.Failure? failure)
    {
        if (!replies.All(reply => Chain!.AgreesWith(reply.Request, reply.Data)))
        {
            _nextWalk = default;
            return false;
        }

        // A failed request is also a reason to walk again soon. If a model has moved, its request may reach past the end of the chain,
        // and then brings no header to compare.
        if (failure is not null && (failure.Cause == Cause.Refused || replies.Any()))
        {
            _nextWalk = Times.Min(_nextWalk, _suspicion.NextTry);
        }

        return true;
    }

    /// <summary>Has the chain walked again soon, because a device that has been away may have new firmware.</summary>
    public void NoteReturn() => _nextWalk = Times.Min(_nextWalk, _suspicion.NextTry);

    /// <summary>Some devices ignore a request for an address that they lack, so the bases take turns while there is no answer.</summary>
    private int NextBase()
    {
        var bases = ChainWalk.BasesOf(device);
        return Chain is not null && _misses % 2 == 0 ? Chain.Base : bases[_misses % bases.Count];
    }
}
