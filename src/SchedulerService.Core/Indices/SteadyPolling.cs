namespace SchedulerService.Core.Indices;

/// <summary>
/// After a failure, polling at a fixed interval until a poll succeeds. Its relative value is linear in the excess age
/// (age minus gain): <c>Duration × excess + Offset</c>.
/// </summary>
/// <param name="Duration">The expected number of slots until the success.</param>
/// <param name="Offset">The value at an excess age of zero.</param>
internal readonly record struct SteadyPolling(double Duration, double Offset)
{
    /// <summary>Each poll costs <paramref name="charge"/> and succeeds with chance <paramref name="belief"/>.</summary>
    public static SteadyPolling Every(double interval, double belief, double charge)
    {
        var duration = interval / belief;
        return new(duration, ((interval * (interval - 1) / 2) + charge + ((1 - belief) * interval * duration)) / belief);
    }

    public double Value(double excessAge) => (Duration * excessAge) + Offset;

    /// <summary>
    /// The excess age at which polling now is as good as polling <paramref name="wait"/> slots later, when the belief
    /// will have changed by <paramref name="rise"/> and a failure of either is followed by this steady polling.
    /// </summary>
    public double BreakEven(double belief, double rise, double wait) =>
        ((rise * (Duration + Offset)) - (wait * (wait + 1) / 2) - ((1 - belief - rise) * Duration * wait)) / (wait - (rise * Duration));
}
