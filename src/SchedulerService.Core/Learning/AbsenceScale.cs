namespace SchedulerService.Core.Learning;

/// <summary>The time scales on which absences are counted: two bands to each doubling, from 8 slots to 2²⁷.</summary>
internal static class AbsenceScale
{
    public const int Bands = 48;

    /// <summary>The natural logarithm of the ratio between the ends of a band.</summary>
    public const float Width = 0.34657359f;

    public const int Shortest = 8;

    /// <summary>Where an absence of this many slots lies: its band, and a fraction of the way to the next.</summary>
    public static float PlaceOf(double slots) => (float)Math.Clamp(2 * Math.Log2(slots / Shortest), 0, Bands - 0.001);

    /// <summary>The bands by which an absence moves up when its number of slots is multiplied by this factor.</summary>
    public static int BandsIn(double factor) => (int)Math.Round(2 * Math.Log2(factor));

    /// <summary>Moves what was counted up by so many bands, or down. What leaves the scale is forgotten.</summary>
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
