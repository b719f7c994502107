using SchedulerService.Core.Links;

namespace SchedulerService.Core.Indices;

/// <summary>
/// The paper's closed-form index, (F₁(δ+1, Tθ) − F₁(δ, θ)) / (F₂(δ, θ) − F₂(δ+1, Tθ)). Both differences are
/// multiplied out here, because as written they cancel to nothing at large ages. It can be negative, and still ranks.
/// </summary>
internal static class WhittleLikeIndex
{
    public static double At(Link link, DeviceState state)
    {
        link = WithoutPole(link);
        return At(link, state.Age, Excess(link, state));
    }

    /// <summary>
    /// At least the highest index that a device in this state has over the next <paramref name="wait"/> slots without a poll.
    /// </summary>
    public static double Ceiling(Link link, DeviceState state, long wait)
    {
        link = WithoutPole(link);
        double age = state.Age + wait;
        if (Excess(link, state) == 0)
        {
            return At(link, age, 0);
        }

        // Each term of the formula at its extreme.
        var recovery = 1 - link.Beta;
        return (age * (age + 1) / 2) + (((1.5 * recovery * age) + 2) / (recovery * recovery));
    }

    /// <summary>The formula has a pole where memory is negative. Such a link counts as a memoryless one of equal delivery.</summary>
    private static Link WithoutPole(Link link) => link.Memory < 0 ? new Link(link.Delivery, 1 - link.Delivery) : link;

    private static double Excess(Link link, DeviceState state) => link.Belief(state) - link.Delivery;

    /// <summary>The index where the belief lies <paramref name="excess"/> above the delivery ratio.</summary>
    private static double At(Link link, double age, double excess)
    {
        var recovery = 1 - link.Beta;
        var loss = 1 - link.Delivery - excess;
        var rise = excess * (link.Memory - 1);
        var nextLoss = loss - rise;

        var extraAge = (recovery * recovery * age * (age + 1) / 2) + (nextLoss * recovery * age) + (loss * (recovery + nextLoss - 1))
            - (rise * age * ((recovery * (age - 1) / 2) + 1));
        return extraAge / (recovery * ((age * rise) + recovery + nextLoss));
    }
}
