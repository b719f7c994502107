using SchedulerService.Core.Links;

namespace SchedulerService.Core.Recordings;

/// <summary>The link that explains some observations best.</summary>
/// <param name="Link">The maximum of the likelihood. A probability that nothing bears on is ½.</param>
/// <param name="AlphaError">The standard deviation of alpha under a flat prior.</param>
/// <param name="BetaError">The same for beta.</param>
/// <param name="Adjacent">The transitions between observations in neighbouring slots.</param>
internal readonly record struct LinkFit(Link Link, double AlphaError, double BetaError, Transitions Adjacent)
{
    public static LinkFit Of(IReadOnlyList<Observation> observations)
    {
        var gaps = Transitions.ByGap(observations);
        var adjacent = gaps.GetValueOrDefault(1);
        if (gaps.Keys.Any(gap => gap > 1))
        {
            var (link, alphaError, betaError) = new SparseLikelihood(gaps).Summarise();
            return new(link, alphaError, betaError, adjacent);
        }

        var alpha = Share(adjacent.DeliveredDelivered, adjacent.DeliveredLost);
        var beta = Share(adjacent.LostLost, adjacent.LostDelivered);
        return new(new(alpha.Value, beta.Value), alpha.Error, beta.Error, adjacent);
    }

    private static (double Value, double Error) Share(double stayed, double left)
    {
        var total = stayed + left;
        return (total > 0 ? stayed / total : 0.5, Math.Sqrt((stayed + 1) * (left + 1) / (total + 3)) / (total + 2));
    }
}
