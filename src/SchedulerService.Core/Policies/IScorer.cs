using SchedulerService.Core.Devices;

namespace SchedulerService.Core.Policies;

/// <summary>A policy that polls the devices with the largest weight × score. Scorers are structs, so that ranking inlines them.</summary>
internal interface IScorer
{
    /// <summary>About how many times older a device must be to score this many times more. It guides speed, never the choice.</summary>
    static virtual double AgeRatio(double scoreRatio) => Math.Sqrt(scoreRatio);

    /// <summary>
    /// Reads a little of each piece of memory that a score needs, to bring it into the processor's cache. The result means nothing.
    /// A device spans two cache lines or more, so this reads a field at each end: the runtime puts references first and flags last.
    /// </summary>
    static virtual double Fetch(in Device device) => device.IsRanked && !device.IsRemoved ? 1 : 0;

    double Score(in Device device, long slot);

    /// <summary>
    /// At least the highest score that the device has from <paramref name="slot"/> until <paramref name="wait"/> slots
    /// later, if it is not polled. A score can fall for a while, so its value at the end of the wait would not do.
    /// </summary>
    double Ceiling(in Device device, long slot, long wait);

    /// <summary>Whether the device's last poll is so long ago that its time and outcome no longer affect the score at all.</summary>
    bool HasForgotten(in Device device, long slot);
}
