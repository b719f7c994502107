namespace SchedulerService.Views;

/// <summary>A device with what it takes to say why its data is as old as it is.</summary>
/// <param name="Device">The device.</param>
/// <param name="Cell">Its cell.</param>
/// <param name="Summary">What is wrong with that.</param>
internal sealed record DeviceStory(DeviceInfo Device, CellInfo Cell, CellSummary Summary)
{
    /// <summary>Null if it was never polled.</summary>
    public long? SlotsSinceAttempt { get; init; }

    public bool WasHeard { get; init; }

    public bool LastPollFailed { get; init; }

    public bool WasLeftOut { get; init; }

    public bool IsScheduled { get; init; }

    public bool IsPending { get; init; }

    public bool IsWished { get; init; }

    /// <summary>The time since its last failure. Null if it has none.</summary>
    public double? FailureSeconds { get; init; }

    /// <summary>Whether its last failure came with its latest poll.</summary>
    public bool IsFailureCurrent { get; init; }

    public static DeviceStory Of(CellView view, int position)
    {
        var cell = view.Cell;
        var device = cell.Devices[position];
        var sinceFailure = DateTime.UnixEpoch.AddMilliseconds(view.Now) - view.Failures.LastOf(device.Id)?.At;
        return new(view.Device(position), view.Info(), view.Summary())
        {
            SlotsSinceAttempt = device.LastAttempt == Core.Devices.Device.Never
                ? null
                : Math.Max(0, cell.State.Time - device.LastAttempt),
            WasHeard = device.WasHeard,
            LastPollFailed = device.LastAttemptFailed,
            WasLeftOut = device.Omissions > 0,
            IsScheduled = cell.Schedule.Contains(position),
            IsPending = device.IsPending,
            IsWished = cell.State.Wishes.Pending.Contains(position) || cell.State.Wishes.Admitted.Contains(position),
            FailureSeconds = sinceFailure is { } since ? Math.Max(0, since.TotalSeconds) : null,
            IsFailureCurrent = view.Failures.IsCurrent(device.Id),
        };
    }
}
