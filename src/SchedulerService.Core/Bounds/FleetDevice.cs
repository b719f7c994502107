using SchedulerService.Core.Links;

namespace SchedulerService.Core.Bounds;

/// <summary>A device as the mathematics sees it: no name and no history.</summary>
internal readonly record struct FleetDevice(Link Link, double Weight = 1);
