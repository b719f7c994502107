namespace SchedulerService.Core.Simulation;

/// <summary>
/// The states of a fleet's links over time. They do not depend on who is polled, so policies can be compared on one path.
/// </summary>
internal interface IChannel
{
    /// <summary>Whether a poll of the device in this slot succeeds. Slots count from 1, and are asked for in order.</summary>
    bool IsGood(int device, long slot);
}
