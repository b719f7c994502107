namespace SchedulerService.Core.Recordings;

/// <summary>How often each outcome followed each other one.</summary>
internal readonly record struct Transitions(long LostLost, long LostDelivered, long DeliveredLost, long DeliveredDelivered)
{
    /// <summary>The transitions between successive observations, by the number of slots between them.</summary>
    public static Dictionary<long, Transitions> ByGap(IReadOnlyList<Observation> observations)
    {
        var gaps = new Dictionary<long, Transitions>();
        foreach (var (before, after) in observations.Zip(observations.Skip(1)).Where(pair => !pair.Second.FollowsBreak))
        {
            var counts = gaps.GetValueOrDefault(after.Slot - before.Slot);
            gaps[after.Slot - before.Slot] = (before.Delivered, after.Delivered) switch
            {
                (false, false) => counts with { LostLost = counts.LostLost + 1 },
                (false, true) => counts with { LostDelivered = counts.LostDelivered + 1 },
                (true, false) => counts with { DeliveredLost = counts.DeliveredLost + 1 },
                (true, true) => counts with { DeliveredDelivered = counts.DeliveredDelivered + 1 },
            };
        }

        return gaps;
    }
}
