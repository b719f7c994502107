namespace SchedulerService.Core.Learning;

/// <summary>A device's failures since its last success, and whether they are more than a weak link explains.</summary>
/// <param name="Length">The number of failures.</param>
/// <param name="Surprise">Minus the logarithm of their chance, as predicted before each over all links the device may have.</param>
/// <param name="Record">The length of the longest run that the device has come back from. It fades with each success.</param>
internal readonly record struct FailureRun(int Length, float Surprise, float Record)
{
    /// <summary>A living device has a run this surprising about once in 160,000 runs.</summary>
    public const float SilentAtSurprise = 12;

    /// <summary>Real fades have a longer tail than any Markov link, so a run must also dwarf the device's own record.</summary>
    private const float Patience = 3;

    private const float Fading = 0.999f;

    public bool MeansSilence => Surprise > SilentAtSurprise && Length > Patience * Record;

    public FailureRun Extended(float surprise) => new(Length + 1, Surprise + surprise, Record);

    public FailureRun Ended() => new(0, 0, Math.Max(Length, Fading * Record));

    /// <summary>A run that ended in silence sets no record, or a device that comes and goes would be given ever longer.</summary>
    public FailureRun Forgiven() => new(0, 0, Record);
}
