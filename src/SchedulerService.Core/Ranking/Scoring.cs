using SchedulerService.Core.Devices;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Ranking;

/// <summary>
/// Wraps the scorer of a policy that is chosen at run time. A ranking then costs one virtual call, and not one for each device.
/// </summary>
internal abstract class Scoring
{
    public static Scoring? For(Policy policy, MixtureTable? mixture, PollPricing? pricing) => policy switch
    {
        Policy.Adaptive => new With<AdaptiveScorer>(new(mixture, pricing)),
        Policy.Whittle => new With<WhittleScorer>(new()),
        Policy.WhittleLike => new With<WhittleLikeScorer>(new()),
        Policy.Myopic => new With<MyopicScorer>(new()),
        Policy.Greedy => new With<GreedyScorer>(new()),
        _ => null,
    };

    public abstract double Index(in Device device, long slot);

    public abstract void Rank(Ranker ranker, ReadOnlySpan<Device> devices, long slot, Span<int> best);

    private sealed class With<TScorer>(TScorer scorer) : Scoring
        where TScorer : struct, IScorer
    {
        public override double Index(in Device device, long slot) => scorer.Score(device, slot);

        public override void Rank(Ranker ranker, ReadOnlySpan<Device> devices, long slot, Span<int> best) =>
            ranker.Rank(scorer, devices, slot, best);
    }
}
