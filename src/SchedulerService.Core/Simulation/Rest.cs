namespace SchedulerService.Core.Simulation;

/// <summary>How long a <see cref="BackOffPoller"/> leaves a failing device alone.</summary>
internal enum Rest
{
    /// <summary>Two rounds, and twice as long after each further failure, up to sixteen.</summary>
    Rounds,

    /// <summary>Always the same time. In a small cell rounds are so short that only this is a rest at all.</summary>
    Fixed,
}
