using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Simulation;

/// <summary>A policy in a comparison, or a yardstick that the service does not offer.</summary>
internal sealed record Contender(Policy Policy, Yardstick Yardstick = Yardstick.None)
{
    public static Contender Relaxed { get; } = new(Policy.Whittle, Yardstick.Relaxed);

    public static Contender BackOff { get; } = new(Policy.RoundRobin, Yardstick.BackOff);

    public static IReadOnlyList<Contender> All { get; } =
        [.. Enum.GetValues<Policy>().Select(policy => new Contender(policy)), Relaxed, BackOff];

    /// <summary>The kind of rest in one of back-off's <see cref="Variants"/>. A lone trial without one rests for rounds.</summary>
    public Rest? Rest { get; init; }

    /// <summary>The ways in which the contender is run, of which the best counts.</summary>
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

    /// <summary>It keeps to K polls only on average, and so cannot run a gateway.</summary>
    Relaxed,

    /// <summary>See <see cref="BackOffPoller"/>.</summary>
    BackOff,
}
