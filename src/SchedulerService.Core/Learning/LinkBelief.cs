using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Learning;

/// <summary>
/// How likely each of the <see cref="CandidateLinks"/> is for one device, supposing that it has been there all along. Polls
/// that lie n slots apart enter with their exact likelihood, so it does not matter that they are sparse or that the policy
/// chose them.
/// </summary>
internal struct LinkBelief
{
    /// <summary>
    /// Links change slowly. This is the chance at each poll that a link has moved to the next higher delivery ratio, and also the chance
    /// that it has moved to the next lower one.
    /// </summary>
    private const float Drift = 1e-3f;

    /// <summary>
    /// Links can also change abruptly. This share of the prior is mixed back in at each success, so that no link is ruled out for good.
    /// </summary>
    private const float Jump = 3e-5f;

    /// <summary>
    /// The share of the prior that is mixed in at each failure. It only keeps the weights from becoming denormal numbers, which are slow
    /// to compute with.
    /// </summary>
    private const float Floor = 1e-12f;

    /// <summary>
    /// The share of the prior that is kept when a user declares a link, so that polls can still correct a wrong declaration.
    /// </summary>
    private const float Doubt = 0.1f;

    private RowMeans _lastMeans;
    private WeightArray _weights;

    public LinkBelief(Link? declared)
    {
        CandidateLinks.Prior.CopyTo(_weights);
        if (declared is { } link)
        {
            Weights.Blend(_weights, 1 - Doubt, CandidateLinks.Near(link));
        }
    }

    public LinkBelief(scoped ReadOnlySpan<float> weights) => weights.CopyTo(_weights);

    [UnscopedRef]
    public readonly ReadOnlySpan<float> Values => _weights;

    public readonly float Delivery => Weights.Dot(_weights, CandidateLinks.Deliveries);

    /// <summary>The chance that a poll in this state succeeds.</summary>
    public readonly float Belief(DeviceState state) => Weights.Dot(_weights, CandidateLinks.Beliefs(state));

    public double Index(MixtureTable table, DeviceState state) => table.At(_weights, ref _lastMeans, state);

    public double Ceiling(MixtureTable table, DeviceState state, long wait) => table.Ceiling(_weights, ref _lastMeans, state, wait);

    /// <summary>Applies Bayes' rule to a poll made in this state. Returns the chance that the belief had given to the outcome.</summary>
    public float Observe(DeviceState state, bool delivered)
    {
        _lastMeans = default;
        Weights.Diffuse(_weights, Drift);
        var beliefs = CandidateLinks.Beliefs(state);
        return Weights.Condition(_weights, beliefs, delivered, delivered ? Jump : Floor, CandidateLinks.Prior);
    }

    /// <summary>
    /// Replaces the <paramref name="former"/> prior by another, and keeps what the polls have shown. Returns how many times likelier
    /// their outcomes are under the new prior.
    /// </summary>
    public float ChangePrior(ReadOnlySpan<float> former, ReadOnlySpan<float> prior)
    {
        _lastMeans = default;
        for (var candidate = 0; candidate < CandidateLinks.Count; candidate++)
        {
            _weights[candidate] *= prior[candidate] / former[candidate];
        }

        var factor = Weights.Sum(_weights);
        Weights.Scale(_weights, 1 / factor);
        return factor;
    }

    /// <summary>Replaces a share of the weights by others.</summary>
    public void Blend(float share, ReadOnlySpan<float> others)
    {
        _lastMeans = default;
        Weights.Blend(_weights, share, others);
    }

    [InlineArray(CandidateLinks.Count)]
    private struct WeightArray
    {
        private float _first;
    }
}
