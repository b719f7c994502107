using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Latest;

/// <summary>Knows whether a bus can be opened, also while no device is due. Any thread may read <see cref="Fault"/>.</summary>
internal sealed class WireWatch(Bus bus, BusMaster master)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    /// <summary>Read Exception Status, which would change nothing if it were sent.</summary>
    private static readonly RawRequest NeverSent = new([7]);

    private readonly Device _nobody = new(Id: "", Unit: 0, Points: [], bus.Rules);

    /// <summary>The master keeps a fault until a request has gone through. This is one after which the wire has been opened.</summary>
    private volatile WireState? _mended;

    /// <summary>A wire that opens and is then hung up on every request is not mended by opening it again.</summary>
    private WireState? _hungUp;
    private Moment _nextCheck;

    /// <summary>Why the wire is lost, while it is.</summary>
    public string? Fault => master.State is var state && !ReferenceEquals(state, _mended) ? state.Fault : null;

    /// <summary>A poll has tried the wire, so no check is needed for a while.</summary>
    public void NotePoll(Cause? failure)
    {
        _nextCheck = Moment.Now + Period;
        if (failure == Cause.HungUp)
        {
            _hungUp = master.State;
        }
    }

    /// <summary>Has the wire opened if it is closed, and sends nothing over it.</summary>
    public async Task CheckAsync(CancellationToken cancellation)
    {
        if (!_nextCheck.HasPassed || !master.State.ReopensAt.HasPassed)
        {
            return;
        }

        // The master opens the wire before it looks at a request's time limit, and this one has always run out.
        var before = master.State;
        var reply = await master.SendOnceAsync(_nobody, NeverSent, Lane.Poll, latest: default, cancellation).WaitAsync(cancellation);
        var cause = (reply as Reply.Failure)?.Cause;
        if (cause is not (Cause.BusLost or Cause.HungUp) && !ReferenceEquals(before, _hungUp))
        {
            _mended = before;
        }

        NotePoll(cause);
    }
}
