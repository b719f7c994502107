using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>
/// The mean of the links that a cell's devices have turned out to have, which is what to expect of a new device. Where all links are
/// good, a device that never answers is probably absent, and is soon given up. Where many are weak, it is tried for longer.
/// </summary>
internal sealed class CommonLinks
{
    /// <summary>The prior that all cells start from counts as much as this many of the cell's own devices.</summary>
    private const float PriorDevices = 1;

    /// <summary>The mean covers about this many of the latest rounds, so that it follows a cell that changes.</summary>
    private const float Rounds = 10;

    private readonly float[] _weights = CandidateLinks.Prior.ToArray();

    /// <summary>The weight of each of the <see cref="CandidateLinks"/>, as a mean over the cell's devices.</summary>
    public Span<float> Values => _weights;

    /// <summary>The share of polls that succeed on the mean link.</summary>
    public float Delivery => Weights.Dot(_weights, CandidateLinks.Deliveries);

    /// <summary>The share of the devices whose links deliver less than a third of the time.</summary>
    public float WeakShare => Weights.Dot(_weights, CandidateLinks.Weakness);

    /// <summary>How much evidence the mean rests on: the slots that were counted, summed over the devices.</summary>
    public double Slots { get; set; }

    /// <summary>
    /// Adds the link of a device that has just delivered. It is weighted by the slots since that device's previous success, because a
    /// strong link delivers more often and would otherwise count for more than a weak one.
    /// </summary>
    public void Count(ReadOnlySpan<float> link, long slots, CellSize size)
    {
        var counted = Math.Min(slots, Rounds * size.Round);
        Slots = Math.Min(Slots + counted, Rounds * size.Round * size.Devices);
        Weights.Blend(_weights, (float)(counted / Slots), link);
    }

    /// <summary>Fills <paramref name="weights"/> with the link to expect of a device of which nothing is known yet.</summary>
    public void Expect(Span<float> weights, CellSize size)
    {
        var devices = (float)Math.Min(size.Devices, Slots / size.Round);
        CandidateLinks.Prior.CopyTo(weights);
        Weights.Blend(weights, devices / (devices + PriorDevices), _weights);
    }
}
