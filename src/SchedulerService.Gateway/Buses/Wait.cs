using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>How long to wait for one reply. The times count from the end of the request to the reply's first byte.</summary>
/// <param name="First">How long to wait this time.</param>
/// <param name="Usual">The time within which the unit ordinarily answers.</param>
/// <param name="Full">The file's <c>timeout</c>, or else its <c>maxTimeout</c>.</param>
internal readonly record struct Wait(TimeSpan First, TimeSpan Usual, TimeSpan Full)
{
    /// <summary>Whether the gateway has chosen the wait itself. If not, the wait is waited out even after a damaged reply.</summary>
    public bool IsLearned { get; init; }

    /// <summary>Whether it is the full wait only to find out if a silent unit is merely slow.</summary>
    public bool IsTrial { get; init; }

    /// <summary>The wait lasts at least until then, because a converter may still be busy with the request before.</summary>
    public Moment NotBefore { get; init; }
}
