using SchedulerService.Core.Bounds;

namespace SchedulerService.Core.Simulation;

/// <summary>The average total age if every device were polled in every slot, and no poll took longer than one.</summary>
internal static class UnavoidableAge
{
    /// <summary>
    /// Links are followed through every slot only if a round has at most this many slots, because it would otherwise take longer than the
    /// trials. Beyond that, a formula gives the age of a simulated device that never leaves. Its error is small beside the age that so
    /// long a round causes.
    /// </summary>
    private const double LongestFollowedRound = 10;

    public static double Of(Scenario scenario, IChannel channel, CancellationToken cancellation)
    {
        var total = 0.0;
        foreach (var (number, device) in scenario.Fleet.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var isFollowed = scenario.Playback is not null || device.Absence != Absence.None || scenario.Round <= LongestFollowedRound;
            total += device.Weight * (isFollowed ? Follow(scenario, channel, number) : device.Link.PulledInward().AlwaysPolledAge);
        }

        return total;
    }

    /// <summary>The part of the unavoidable age that belongs to the devices that are away at times.</summary>
    public static double OfAbsent(Scenario scenario, IChannel channel, CancellationToken cancellation)
    {
        var total = 0.0;
        foreach (var (number, device) in scenario.Fleet.Index().Where(device => device.Item.Absence != Absence.None))
        {
            cancellation.ThrowIfCancellationRequested();
            total += device.Weight * Follow(scenario, channel, number);
        }

        return total;
    }

    private static double Follow(Scenario scenario, IChannel channel, int device)
    {
        var sum = 0.0;
        var age = 1L;
        for (var slot = 1L; slot <= scenario.WarmUp + scenario.Slots; slot++)
        {
            sum += slot > scenario.WarmUp ? age : 0;
            age = channel.IsGood(device, slot) ? 1 : age + 1;
        }

        return sum / scenario.Slots;
    }
}
