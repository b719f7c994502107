using System.Runtime.InteropServices;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Bounds;

/// <summary>Merges the devices of a fleet into few enough kinds to solve for each.</summary>
internal static class DeviceGroups
{
    /// <summary>Equal devices always merge. If that leaves too many kinds, so do similar ones, into their mean.</summary>
    public static (List<(FleetDevice Device, int Count)> Groups, bool IsExact) Of(
        IReadOnlyList<FleetDevice> fleet, int maxGroups, CancellationToken cancellation)
    {
        for (var width = 0.0; ; width = Math.Max(0.04, 1.5 * width))
        {
            cancellation.ThrowIfCancellationRequested();
            if (TryMerge(fleet, maxGroups, width) is { } groups)
            {
                return (groups, width == 0);
            }
        }
    }

    private static List<(FleetDevice, int)>? TryMerge(IReadOnlyList<FleetDevice> fleet, int maxGroups, double width)
    {
        var sums = new Dictionary<(double, double, double), (double Alpha, double Beta, double Weight, int Count)>();
        foreach (var (declared, weight) in fleet)
        {
            var (alpha, beta) = declared.PulledInward();
            var key = width == 0 ? (alpha, beta, weight) : (Bin(1 - alpha), Bin(1 - beta), Bin(weight));
            ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out _);
            sum = (sum.Alpha + alpha, sum.Beta + beta, sum.Weight + weight, sum.Count + 1);
            if (sums.Count > maxGroups)
            {
                return null;
            }
        }

        return
        [
            .. sums.Values.Select(sum =>
                (new FleetDevice(new Link(sum.Alpha / sum.Count, sum.Beta / sum.Count), sum.Weight / sum.Count), sum.Count)),
        ];

        double Bin(double value) => Math.Round(Math.Log(value) / width);
    }
}
