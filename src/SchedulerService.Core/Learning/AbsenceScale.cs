namespace SchedulerService.Core.Learning;

/// <summary>
/// Sorts absences into bands by their length, because one of a minute tells little about one of a week. The bands start at 8 slots and
/// end at 2²⁷, and two bands make a doubling.
/// </summary>
internal static class AbsenceScale
{
    public const int Bands = 48;

    /// <summary>The width of a band on a logarithmic scale. Its upper end is √2 times its lower end, so this is ln √2.</summary>
    public const float Width = 0.34657359f;

    public const int Shortest = 8;

    /// <summary>
    /// The place of an absence of this many slots on the scale. The whole part is its band, and the fraction is how far it lies into that
    /// band.
    /// </summary>
    public static float PlaceOf(double slots) => (float)Math.Clamp(2 * Math.Log2(slots / Shortest), 0, Bands - 0.001);

    /// <summary>The bands by which an absence moves up when its number of slots is multiplied by this factor.</summary>
    public static int BandsIn(double factor) => (int)Math.Round(2 * Math.Log2(factor));

    /// <summary>
    /// Moves the counts up by this many bands, or down if the number is negative. Counts that leave the scale are forgotten.
    /// </summary>
    public static void Shift<T>(Span<T> counts, int bands)
    {
        var lost = Math.Min(Math.Abs(bands), counts.Length);
        if (bands > 0)
        {
            counts[..^lost].CopyTo(counts[lost..]);
            counts[..lost].Clear();
        }
        else
        {
            counts[lost..].CopyTo(counts);
            counts[^lost..].Clear();
        }
    }
}
