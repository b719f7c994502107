namespace SchedulerService.Core.Cells;

internal enum DeviceStatus
{
    /// <summary>No poll of it has succeeded yet.</summary>
    NeverHeard,

    Active,

    /// <summary>It has failed for longer than its link explains, and is only probed.</summary>
    Silent,

    Paused,
}

internal readonly record struct StatusChange(DeviceId Device, DeviceStatus From, DeviceStatus To);
