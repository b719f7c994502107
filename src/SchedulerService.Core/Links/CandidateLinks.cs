namespace SchedulerService.Core.Links;

/// <summary>
/// The links among which learning chooses: each of 16 delivery ratios with each of 8 memories. Snapshots store a weight for each link, so
/// a change to this list is a change of format.
/// </summary>
internal static class CandidateLinks
{
    public const int Count = 128;

    /// <summary>This many slots after a poll, its outcome no longer affects the belief of any candidate.</summary>
    public const int Forgotten = 256;

    private static readonly double[] Ratios =
        [0.004, 0.01, 0.025, 0.055, 0.1, 0.16, 0.23, 0.31, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95, 0.985];
    private static readonly double[] Memories = [-0.25, 0, 0.15, 0.35, 0.55, 0.72, 0.85, 0.93];

    private static readonly Link[] Links =
        [.. from delivery in Ratios from memory in Memories select Link.FromDelivery(delivery, memory)];

    /// <summary>
    /// The prior gives all candidates the same weight, except those that deliver less than 10% of the time. Such links are rare, and the
    /// more weight they have, the longer a dead device is mistaken for one of them.
    /// </summary>
    private static readonly float[] PriorWeights = Normalised(Links.Select(link => Math.Pow(Math.Min(1, link.Delivery / 0.1), 2)));

    private static readonly float[] WeakMarks = Array.ConvertAll(Links, link => link.Delivery < 1.0 / 3 ? 1f : 0f);

    private static readonly float[] BeliefRows =
    [
        .. from slots in Enumerable.Range(0, Forgotten + 1)
           from delivered in (bool[])[false, true]
           from link in Links
           select (float)(slots < Forgotten ? link.BeliefAfter(delivered, slots) : link.Delivery),
    ];

    public static IReadOnlyList<Link> All => Links;

    public static ReadOnlySpan<float> Prior => PriorWeights;

    /// <summary>For each candidate, the long-run share of polls that succeed.</summary>
    public static ReadOnlySpan<float> Deliveries => Beliefs(DeviceState.Unobserved(1));

    /// <summary>For each candidate, 1 if it delivers less than a third of the time, and otherwise 0.</summary>
    public static ReadOnlySpan<float> Weakness => WeakMarks;

    /// <summary>The most by which any candidate's belief can differ from its delivery ratio, this many slots after a poll.</summary>
    public static double Sway(long slots) => slots < Forgotten ? Links[^1].MemoryOver(slots) : 0;

    /// <summary>For each candidate, the chance that a poll in this state succeeds.</summary>
    public static ReadOnlySpan<float> Beliefs(DeviceState state) =>
        BeliefRows.AsSpan(((2 * (int)Math.Min(state.SlotsSincePoll, Forgotten)) + (state.Delivered ? 1 : 0)) * Count, Count);

    /// <summary>Weights that favour the candidates near a declared link, as some thirty polls of it would.</summary>
    public static float[] Near(Link declared)
    {
        const double Polls = 30;
        var link = declared.PulledInward();
        return Normalised(Links.Select(candidate => Math.Exp(-Polls *
            ((link.Delivery * Divergence(link.Alpha, candidate.Alpha)) + ((1 - link.Delivery) * Divergence(link.Beta, candidate.Beta))
                + (0.5 * Divergence(link.Delivery, candidate.Delivery))))));

        static double Divergence(double p, double q) => (p * Math.Log(p / q)) + ((1 - p) * Math.Log((1 - p) / (1 - q)));
    }

    private static float[] Normalised(IEnumerable<double> odds)
    {
        var values = odds.ToArray();
        var total = values.Sum();
        return Array.ConvertAll(values, value => (float)(value / total));
    }
}
