using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Latest;

/// <summary>Knows whether a bus can be opened, also while no device is due. Any thread may read <see cref="Fault"/>.</summary>
internal sealed class WireWatch(BusMaster master)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private Moment _nextCheck;

    /// <summary>Why the wire is lost, while it is.</summary>
    public string? Fault => master.State.Fault;

    /// <summary>Notes that a poll has just tried the wire, so that no check is needed for a while.</summary>
    public void NotePoll() => _nextCheck = Moment.Now + Period;

    public async Task CheckAsync(CancellationToken cancellation)
    {
        if (_nextCheck.HasPassed)
        {
            await master.CheckWireAsync(cancellation);
            _nextCheck = Moment.Now + Period;
        }
    }
}
