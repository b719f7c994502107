using SchedulerService.Core.Links;
using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Cells;

/// <summary>What a user declares about a cell.</summary>
/// <param name="K">The number of devices that the gateway can poll in one slot.</param>
/// <param name="Policy">How they are chosen.</param>
/// <param name="DefaultLink">The link of each device that declares none.</param>
/// <param name="ProbeShare">The share of polls that <see cref="Policy.Adaptive"/> spends on silent devices.</param>
internal sealed record CellSettings(
    int K, Policy Policy = Policy.Adaptive, Link? DefaultLink = null, double ProbeShare = CellSettings.DefaultProbeShare)
{
    public const double DefaultProbeShare = 0.02;
    public const double MaxProbeShare = 0.5;
}
