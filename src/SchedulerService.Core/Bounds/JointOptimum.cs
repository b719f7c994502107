namespace SchedulerService.Core.Bounds;

/// <summary>The lowest total age that any schedule reaches, by value iteration on the joint state of two or three devices.</summary>
/// <param name="TotalAge">The optimum. It is approached from below as the ages' caps are raised.</param>
/// <param name="LastChange">The relative change at the last raise.</param>
internal readonly record struct JointOptimum(double TotalAge, double LastChange)
{
    public const int MaxDevices = 3;

    private const int MaxStates = 3_000_000;
    private const double Settled = 2e-4;

    /// <summary>False if the states ran out first. The true optimum is then somewhat higher.</summary>
    public bool IsSettled => LastChange <= Settled;

    /// <summary>Null if the links are so slow or the weights so unequal that even low caps give too many states.</summary>
    public static JointOptimum? Of(IReadOnlyList<FleetDevice> fleet, int k, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fleet.Count, MaxDevices);
        if (k >= fleet.Count)
        {
            return new(LowerBound.Of(fleet, k, cancellation).TotalAge, 0);
        }

        fleet = [.. fleet.Select(device => device with { Link = device.Link.PulledInward() })];
        var heaviest = fleet.Max(device => device.Weight);
        var typicalAges = fleet.Select(device => (1 / (1 - device.Link.Beta)) + Math.Sqrt(heaviest / device.Weight / device.Link.Delivery))
            .ToList();
        JointOptimum? best = null;
        for (var scale = 1.5; best is not { IsSettled: true }; scale *= 1.35)
        {
            int[] caps = [.. typicalAges.Select(age => (int)Math.Ceiling(scale * age))];
            if (caps.Max() > ushort.MaxValue || JointModel.Explore(fleet, k, caps, MaxStates, cancellation) is not { } model)
            {
                break;
            }

            var totalAge = model.Solve(cancellation);
            best = new(totalAge, Math.Abs(1 - ((best?.TotalAge ?? 0) / totalAge)));
        }

        return best;
    }
}
