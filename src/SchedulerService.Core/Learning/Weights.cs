using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SchedulerService.Core.Learning;

/// <summary>Arithmetic on one value for each candidate link, in the widest vectors that the processor has.</summary>
internal static class Weights
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<float> weights, ReadOnlySpan<float> values)
    {
        var left = Vectors(weights);
        var right = Vectors(values);

        // Two sums, so that each addition need not wait for the last.
        var (even, odd) = (Vector<float>.Zero, Vector<float>.Zero);
        for (var i = 0; i < left.Length - 1; i += 2)
        {
            even += left[i] * right[i];
            odd += left[i + 1] * right[i + 1];
        }

        return Vector.Sum(even + odd);
    }

    /// <summary>Sets each weight to weight × (offset + slope × value) + share × other.</summary>
    public static void Update(Span<float> weights, float offset, float slope, ReadOnlySpan<float> values, float share, ReadOnlySpan<float> others)
    {
        var targets = MemoryMarshal.Cast<float, Vector<float>>(weights);
        var factors = Vectors(values);
        var additions = Vectors(others);
        for (var i = 0; i < targets.Length; i++)
        {
            targets[i] = (targets[i] * (new Vector<float>(offset) + (slope * factors[i]))) + (share * additions[i]);
        }
    }

    /// <summary>Replaces a share of the weights by <paramref name="others"/>.</summary>
    public static void Blend(Span<float> weights, float share, ReadOnlySpan<float> others) => Update(weights, 1 - share, 0, others, share, others);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Vectors(ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector<float>>(values[..CandidateLinks.Count]);
}
