namespace SchedulerService.Core.Simulation;

/// <summary>
/// The SplitMix64 generator of Steele, Lea and Flood. <see cref="Random"/> does not promise the same numbers for a seed
/// in every version of .NET, and is too large to give each of a million links its own.
/// </summary>
internal struct SplitMix(ulong seed)
{
    private ulong _state = seed;

    public ulong Next()
    {
        var bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>Uniform above 0 and up to 1.</summary>
    public double NextDouble() => ((Next() >> 11) + 1) / (double)(1UL << 53);
}
