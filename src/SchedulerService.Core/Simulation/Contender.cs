using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Simulation;

/// <summary>
/// A policy in a comparison, or the relaxed yardstick, which keeps to K polls only on average and so cannot run a gateway.
/// </summary>
internal sealed record Contender(Policy Policy, bool IsRelaxed = false)
{
    public static Contender Relaxed { get; } = new(Policy.Whittle, IsRelaxed: true);

    public static IReadOnlyList<Contender> All { get; } = [.. Enum.GetValues<Policy>().Select(policy => new Contender(policy)), Relaxed];

    public string Name => IsRelaxed ? "relaxed" : Policy.Name();
}
