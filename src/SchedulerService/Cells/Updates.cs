using SchedulerService.Core.Cells;
using SchedulerService.Core.Links;
using SchedulerService.Core.Policies;

namespace SchedulerService.Cells;

/// <summary>The settings that a request gives for a cell. Those it leaves out stay as they are.</summary>
internal sealed record CellUpdate(
    int K, Policy? Policy = null, bool SetsDefaultLink = false, Link? DefaultLink = null, double? ProbeShare = null)
{
    public CellSettings ApplyTo(CellSettings settings) =>
        new(K, Policy ?? settings.Policy, SetsDefaultLink ? DefaultLink : settings.DefaultLink, ProbeShare ?? settings.ProbeShare);
}

/// <summary>The fields that a request or a file gives for a device. Those it leaves out stay as they are.</summary>
internal readonly record struct DeviceUpdate(
    DeviceId Id, bool SetsLink = false, Link? Link = null, double? Weight = null, bool? Paused = null)
{
    public DeviceSpec ApplyTo(DeviceSpec spec) => new(Id, SetsLink ? Link : spec.Link, Weight ?? spec.Weight, Paused ?? spec.Paused);
}
