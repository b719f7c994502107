using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Latest;

/// <summary>The words that the scheduler is given for a trouble: what has happened, and then what to try.</summary>
internal static class Reasons
{
    /// <summary>The scheduler keeps no more than this, so advice that would be cut is left out.</summary>
    private const int Longest = 200;

    private const int LongestName = 30;

    public static string ForFailure(Reply.Failure failure, Route route) => failure.Cause == Cause.BusLost
        ? ForFault(failure.Reason, route)
        : Join(Capitalised(failure.Reason), AdviceFor(failure.Cause));

    public static string ForFault(string fault, Route route) => Join(
        fault,
        route.IsNetwork
            ? "Check the address and port, and that the other end is on and has a connection free."
            : "Check that the adapter is plugged in, that no other program has the port, and that this user may open it.");

    /// <summary>The reason for a poll that has brought only some of its values. Null if none is missing.</summary>
    public static string? ForUnserved(IReadOnlyList<(Point Point, string Reason)> unserved)
    {
        if (unserved is not [var (point, reason), ..])
        {
            return null;
        }

        var name = point.Name.Length > LongestName ? $"{point.Name[..LongestName]}…" : point.Name;
        var others = unserved.Count > 1 ? $" and {unserved.Count - 1} more" : "";
        return Join($"Without '{name}'{others}: {reason}", "Check the model against the device's manual.");
    }

    /// <summary>Makes a reason fit for the log, where a line end in a port's name would start a line of its own.</summary>
    public static string OnOneLine(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) || letter is '\u2028' or '\u2029' ? ' ' : letter));

    private static string? AdviceFor(Cause cause) => cause switch
    {
        Cause.NoAnswer => "Check its power, wiring, unit id and baud rate.",
        Cause.Damaged => "Check baud rate, parity and termination, and that no two devices share a unit id.",
        Cause.WrongReply => "Check that no other master is on the line.",
        Cause.Late => "Allow a longer wait with 'maxTimeout' or 'timeout'.",
        Cause.NoPath => "Check the unit id, and the converter's routing.",
        Cause.HungUp => "Check the unit id, and that the other end has a connection free.",
        Cause.Refused => "The device is there, so check the model against its manual.",
        Cause.Busy => "If that lasts, poll it less often with 'minInterval'.",
        _ => null,
    };

    private static string Capitalised(string text) => text is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : text;

    private static string Join(string what, string? advice)
    {
        var sentence = what.EndsWith('.') || what.EndsWith('?') ? what : $"{what}.";
        return advice is not null && sentence.Length + 1 + advice.Length <= Longest ? $"{sentence} {advice}" : sentence;
    }
}
