using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>
/// The links that a cell's devices have turned out to have. Where all are good, a device that never answers is hardly a weak
/// link, and is soon given up. Where many are weak, it is tried for longer.
/// </summary>
internal sealed class CommonLinks
{
    /// <summary>The general prior counts for so many of the cell's devices.</summary>
    private const float PriorDevices = 1;

    /// <summary>The mean is over about so many rounds.</summary>
    private const float Rounds = 10;

    private readonly float[] _weights = CandidateLinks.Prior.ToArray();

    /// <summary>The mean of the devices' posteriors.</summary>
    public Span<float> Values => _weights;

    /// <summary>The share of polls that succeed on the mean link.</summary>
    public float Delivery => Weights.Dot(_weights, CandidateLinks.Deliveries);

    /// <summary>The share of the devices whose links deliver less than a third of the time.</summary>
    public float WeakShare => Weights.Dot(_weights, CandidateLinks.Weakness);

    /// <summary>The slots that the mean stands for, summed over the devices.</summary>
    public double Slots { get; set; }

    /// <summary>A device counts by the slots since its last success, so that weak links have as much say as strong ones.</summary>
    public void Count(ReadOnlySpan<float> link, long slots, CellSize size)
    {
        var counted = Math.Min(slots, Rounds * size.Round);
        Slots = Math.Min(Slots + counted, Rounds * size.Round * size.Devices);
        Weights.Blend(_weights, (float)(counted / Slots), link);
    }

    /// <summary>What to expect of a device of which nothing is known.</summary>
    public void Expect(Span<float> weights, CellSize size)
    {
        var devices = (float)Math.Min(size.Devices, Slots / size.Round);
        CandidateLinks.Prior.CopyTo(weights);
        Weights.Blend(weights, devices / (devices + PriorDevices), _weights);
    }
}
