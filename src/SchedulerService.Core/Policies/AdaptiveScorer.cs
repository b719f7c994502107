using System.Runtime.CompilerServices;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Learning;

namespace SchedulerService.Core.Policies;

/// <summary>The Whittle index, averaged over the links that the device may have.</summary>
internal readonly struct AdaptiveScorer(MixtureTable table) : IScorer
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Score(in Device device, long slot) => table.At(device.Posterior!, device.StateAt(slot));

    public double Ceiling(in Device device, long slot, long wait) => table.Ceiling(device.Posterior!, device.StateAt(slot), wait);

    public bool HasForgotten(in Device device, long slot) => slot - device.LastPoll >= CandidateLinks.Forgotten;
}
