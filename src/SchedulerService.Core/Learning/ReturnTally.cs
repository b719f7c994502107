namespace SchedulerService.Core.Learning;

/// <summary>
/// Evidence on how readily absences of some length end. The readiness is <paramref name="Returns"/> ÷ <paramref name="Exposure"/>, which
/// estimates the chance of a return in a slot times the length of the absence so far. At a readiness of 1, half of all absences end
/// before they are twice as long as now, and an absent device is worth as many polls as a present one.
/// </summary>
/// <param name="Returns">The number of absences that ended.</param>
/// <param name="Exposure">
/// How long absences were watched, on a logarithmic scale. An absence that is watched while its length doubles adds ln 2.
/// </param>
internal readonly record struct ReturnTally(float Returns, float Exposure)
{
    public static ReturnTally operator +(ReturnTally a, ReturnTally b) => new(a.Returns + b.Returns, a.Exposure + b.Exposure);

    public static ReturnTally operator *(float share, ReturnTally tally) => new(share * tally.Returns, share * tally.Exposure);

    /// <summary>
    /// Estimates the readiness. The <paramref name="expected"/> one counts as much as evidence with an exposure of
    /// <paramref name="strength"/>, so it prevails while there is little evidence.
    /// </summary>
    public float Readiness(float expected, float strength) => (Returns + (expected * strength)) / (Exposure + strength);
}
