using SchedulerService.Core.Cells;

namespace SchedulerService.Core.Learning;

/// <summary>Learns from one poll of a device, and tells a dead device from a weak link.</summary>
internal static class Learner
{
    /// <summary>
    /// A device is silent once its run of failures had a chance below e to the minus this. The chance is taken over all
    /// links it may have, so a link known to be weak earns a long run, and a strong one that weakens is learned first.
    /// </summary>
    public const float SilentAtSurprise = 10;

    /// <summary>Returns the surprise of a failure. The caller records the poll itself afterwards.</summary>
    public static double Observe(ref Device device, long slot, bool delivered)
    {
        var posterior = device.Posterior!;
        if (device.IsSilent)
        {
            // A probe asks whether the device is alive, and its failure says nothing more about the link.
            if (delivered)
            {
                device.Exclusion = Exclusion.None;
                posterior.Surprise = 0;
                posterior.Redeclare(null);
            }

            return 0;
        }

        var surprise = posterior.Observe(device.StateAt(slot), delivered);
        if (posterior.Surprise > SilentAtSurprise && device.IsRanked)
        {
            device.Exclusion = Exclusion.Silent;
        }

        return surprise;
    }
}
