using System.Runtime.CompilerServices;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>
/// Holds the weight of each candidate link in one byte, to save memory. A byte has five bits of exponent and three of fraction, which
/// keeps a weight to within 7%.
/// </summary>
[InlineArray(CandidateLinks.Count)]
internal struct PackedWeights
{
    private const int DroppedBits = 20;

    /// <summary>
    /// The upper bits of the float 2⁻³¹, which is the smallest weight that a byte can hold. Smaller weights are raised to it.
    /// </summary>
    private const int Smallest = (127 - 31) << 3;

    private byte _first;

    public void Pack(ReadOnlySpan<float> weights)
    {
        for (var candidate = 0; candidate < CandidateLinks.Count; candidate++)
        {
            var rounded = (BitConverter.SingleToInt32Bits(weights[candidate]) + (1 << (DroppedBits - 1))) >> DroppedBits;
            this[candidate] = (byte)Math.Max(0, rounded - Smallest);
        }
    }

    /// <summary>Restores the weights, and scales them so that they sum to 1 in spite of the rounding.</summary>
    public readonly void Unpack(Span<float> weights)
    {
        for (var candidate = 0; candidate < CandidateLinks.Count; candidate++)
        {
            weights[candidate] = BitConverter.Int32BitsToSingle((this[candidate] + Smallest) << DroppedBits);
        }

        Weights.Scale(weights, 1 / Weights.Sum(weights));
    }
}
