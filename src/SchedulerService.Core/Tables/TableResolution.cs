using SchedulerService.Core.Links;

namespace SchedulerService.Core.Tables;

/// <summary>
/// How finely a table is built. The optimal policy changes in whole slots, which gives the index a sawtooth. Its teeth
/// shrink with age and are tallest on weak, bursty links. Until they are too small to matter, every age gets a row
/// and the charge climbs in small steps.
/// </summary>
/// <param name="Ages">The ages that have a row. The last is 2³².</param>
/// <param name="ColumnSpacing">Neighbouring columns differ by at most this share, in slots and in what is left of the failure.</param>
/// <param name="SmallestStep">The relative step of the charge while every age has a row.</param>
/// <param name="LargestStep">The relative step at high ages, where the index is smooth.</param>
/// <param name="Tolerance">The relative error allowed to the solver at each charge.</param>
internal readonly record struct TableResolution(Knots Ages, double ColumnSpacing, double SmallestStep, double LargestStep, double Tolerance)
{
    /// <summary>Within a few percent: enough for a link that is itself a guess.</summary>
    public static TableResolution Rough => new(Rows(denseBits: 5), 0.2, 0.02, 0.15, 1e-2);

    /// <summary>Within 0.1% of the true index.</summary>
    public static TableResolution Fine(Link link)
    {
        var (denseBits, step) = (link.Memory, link.Delivery) switch
        {
            ( < 0, _) => (7, 0.002),
            (_, < 0.1) => (12, 0.001),
            (_, < 0.35) => (11, 0.001),
            (_, < 0.6) => (11, 0.0015),
            _ => (9, 0.002),
        };
        return new(Rows(denseBits), 0.03, step, 0.025, 1e-4);
    }

    /// <summary>The step of the charge when a device with no recent poll is left until this age.</summary>
    public double Step(double threshold) => Math.Clamp(SmallestStep * 8 * threshold / Ages.Dense, SmallestStep, LargestStep);

    private static Knots Rows(int denseBits) => new(denseBits, doublingBits: 4, lastBits: 32);
}
