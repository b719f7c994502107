using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>Gets a reply to a read that can be trusted, and asks again where the first cannot. It runs on the bus's own thread.</summary>
internal sealed class Questioner(Line line)
{
    private const int MostTries = 5;

    /// <summary>
    /// A read that can be repeated without harm, to measure a converter: the latest that a device without a <c>minInterval</c> has
    /// served.
    /// </summary>
    private (Device Device, ReadRequest Request)? _harmless;

    public Reply Ask(Device device, ReadRequest request)
    {
        line.Waits.NoteStart();
        var reply = AskUntilSure(device, request);
        if (reply is not Reply.Failure failure)
        {
            var isHarmless = reply is Reply.Data && !line.MayHaveReadsWithEffects && !device.Rules.HasMinInterval;
            _harmless = isHarmless ? (device, request) : _harmless;
            return reply;
        }

        MeasureConverter(device);

        if (failure.Cause == Cause.NoAnswer && line.Waits.Of(device.Unit).IsTooSlow)
        {
            var key = device.Rules.Timeout is null ? "maxTimeout" : "timeout";
            var advice = failure.GaveUpEarly ? "" : $"; if that goes on, raise '{key}'";
            failure = failure with { Cause = Cause.Late, Reason = $"{failure.Reason}, and an earlier reply came too late{advice}" };
        }

        return failure.About(request);
    }

    private static bool AreSame(Reply first, Reply second) =>
        first is Reply.Data one && second is Reply.Data other ? one.Bytes.AsSpan().SequenceEqual(other.Bytes) : first == second;

    /// <summary>
    /// After a miss, measures how long a converter holds the line, by repeating a read of a unit that is answering. The next unit in
    /// turn would not do: it may be absent too, and would then cost the full wait.
    /// </summary>
    private void MeasureConverter(Device missed)
    {
        if (line.Waits.Converter is { CanBeMeasured: true } && _harmless is var (device, request)
            && device.Unit != missed.Unit && line.Waits.Of(device.Unit).IsAnswering)
        {
            AskUntilSure(device, request);
        }
    }

    private Reply AskUntilSure(Device device, ReadRequest request)
    {
        Attempt? doubted = null;
        var quietUntil = default(Moment);
        for (var tries = 0; tries < MostTries; tries++)
        {
            var (attempt, isOwn) = AskUntilHeard(device, request, quietUntil);
            if (!attempt.IsAnswered)
            {
                return attempt.Reply;
            }

            // A reply that may be another unit's is confirmed by asking again. The second reply is believed if it names the right unit.
            // If it does not, as on a lenient bus, the two replies must agree.
            var mayBeForeign = line.MayBeForeign(device, attempt);
            var isConfirmed = doubted is not null && (!attempt.IsAnonymous || AreSame(doubted.Reply, attempt.Reply));
            if (isOwn && (!mayBeForeign || isConfirmed))
            {
                return attempt.Reply is Reply.Data data ? data with { Asked = line.EarliestCause(attempt) } : attempt.Reply;
            }

            doubted = attempt;
            var mayBeFollowed = mayBeForeign && (attempt.IsAnonymous || !attempt.IsPrompt);
            quietUntil = mayBeFollowed ? attempt.Ended + (2 * attempt.Wait.Usual) : default;
        }

        return new Reply.Failure(Cause.Late, "replies that cannot be told from late replies to other requests");
    }

    /// <summary>
    /// Sends a read, and sends it once more if another unit has probably caused its failure: the request came right after that unit's
    /// miss and was skipped, or that unit's late reply got in the way.
    /// </summary>
    private (Attempt Attempt, bool IsOwn) AskUntilHeard(Device device, ReadRequest request, Moment quietUntil)
    {
        var record = line.Waits.Of(device.Unit);
        var wasAnswering = record.IsAnswering;
        var skipsUntil = line.HeardAgainAt(device.Unit);
        var attempt = line.Send(device, request, quietUntil);
        var followsMiss = attempt.Sent < skipsUntil;
        record.HearsEveryFrame |= followsMiss && attempt.IsAnswered;
        record.IsProbablyThere &= followsMiss;
        var isOwn = line.Learn(attempt);

        var mayBeSkipped = followsMiss && attempt is { Wait.IsLearned: true, Reply: Reply.Failure { Cause: Cause.NoAnswer } }
            && line.Waits.Converter?.QueuesBeyond(attempt.Wait.Usual) != true
            && (record.IsProbablyThere || line.Waits.Converter?.IsKnown != false);
        var wasDisplaced = wasAnswering && attempt is { IsAnswered: false, MetLateReply: true };
        if (!mayBeSkipped && !wasDisplaced)
        {
            return (attempt, isOwn);
        }

        attempt = line.Send(device, request, quietUntil);
        if (mayBeSkipped && record.IsProbablyThere)
        {
            line.Waits.Converter?.NoteRepeat(attempt);
        }

        return (attempt, line.Learn(attempt));
    }
}
