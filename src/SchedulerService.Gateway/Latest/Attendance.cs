using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Latest;

/// <summary>Decides when failed polls make a device offline: after three in a row, or after one if it has never answered.</summary>
/// <remarks>
/// The published status and the server of a shared bus each keep their own, because they count different things as an answer. A
/// device that refuses every request is offline for MQTT, which gets no values, but its clients must still get its refusals.
/// </remarks>
internal sealed class Attendance
{
    private const int FailuresUntilOffline = 3;

    private int _failures;

    public bool HasAnswered { get; private set; }

    public bool IsOffline { get; private set; }

    /// <summary>
    /// Whether one such failure proves too little about a device that has never answered. After a short wait the device may only
    /// be slow, and without a <c>minInterval</c> it is soon polled again.
    /// </summary>
    public static bool IsInconclusive(Reply.Failure failure, PollRules rules) => failure.GaveUpEarly && !rules.HasMinInterval;

    public void NoteAnswer()
    {
        HasAnswered = true;
        ForgetFailures();
    }

    public void NoteFailedPoll(bool isInconclusive)
    {
        _failures = Math.Min(_failures + 1, FailuresUntilOffline);
        IsOffline |= _failures == FailuresUntilOffline || (!HasAnswered && !isInconclusive);
    }

    public void ForgetFailures()
    {
        _failures = 0;
        IsOffline = false;
    }
}
