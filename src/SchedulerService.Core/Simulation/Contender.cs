using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Simulation;

/// <summary>A policy in a comparison, or a yardstick that the service does not offer.</summary>
internal sealed record Contender(Policy Policy, Yardstick Yardstick = Yardstick.None)
{
    public static Contender Relaxed { get; } = new(Policy.Whittle, Yardstick.Relaxed);

    public static Contender BackOff { get; } = new(Policy.RoundRobin, Yardstick.BackOff);

    public static IReadOnlyList<Contender> All { get; } =
        [.. Enum.GetValues<Policy>().Select(policy => new Contender(policy)), Relaxed, BackOff];

    /// <summary>
    /// The kind of rest that this variant of back-off takes. If it is null, a trial uses <see cref="Simulation.Rest.Rounds"/>.
    /// </summary>
    public Rest? Rest { get; init; }

    /// <summary>The variants in which the contender is run. A comparison reports the best of them.</summary>
    public IReadOnlyList<Contender> Variants =>
        Yardstick == Yardstick.BackOff ? [.. Enum.GetValues<Rest>().Select(rest => this with { Rest = rest })] : [this];

    public bool IsRelaxed => Yardstick == Yardstick.Relaxed;

    public string Name => Yardstick switch
    {
        Yardstick.Relaxed => "relaxed",
        Yardstick.BackOff => "back-off",
        _ => Policy.Name(),
    };
}

internal enum Yardstick
{
    None,

    /// <summary>The relaxed policy keeps to K polls a slot only on average, and so no gateway could use it.</summary>
    Relaxed,

    /// <summary>See <see cref="BackOffPoller"/>.</summary>
    BackOff,
}
