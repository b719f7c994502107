using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>Gets a reply that can be trusted, and asks again where the first one cannot. It runs on the bus's own thread.</summary>
internal sealed class Questioner
{
    private const int MostTries = 5;
    private const int RequestCharacters = 8;

    /// <summary>For this long after an unanswered request to another unit, libmodbus takes the next frame for the reply to it.</summary>
    private static readonly TimeSpan SkippingTime = TimeSpan.FromMilliseconds(550);

    private readonly Dictionary<byte, Debts> _debts = [];
    private readonly ForeignDebts? _foreignDebts;
    private readonly Connection _connection;
    private readonly Listener _listener;
    private readonly Waits _waits;
    private readonly Clock _clock;
    private readonly Bus _bus;
    private readonly CancellationToken _cancellation;
    private Attempt? _previous;

    public Questioner(Bus bus, Connection connection, Clock clock, CancellationToken cancellation)
    {
        _bus = bus;
        _connection = connection;
        _clock = clock;
        _cancellation = cancellation;
        _waits = new Waits(bus, clock);
        _listener = new Listener(bus, clock, NoteStray, cancellation);
        _foreignDebts = bus.Route.IsRtu ? null : new ForeignDebts();
    }

    public TimeSpan? CostOfLook(Device device) => _waits.ForSilent(device) + (RequestCharacters * _bus.Route.CharacterTime) + _bus.Pause;

    public Reply Ask(Device device, ReadRequest request)
    {
        _waits.NoteStart();
        var reply = AskUntilSure(device, request);
        if (reply is not Reply.Failure { Cause: not Cause.BusLost } failure)
        {
            return reply;
        }

        if (failure.Cause == Cause.NoAnswer && _waits.Of(device.Unit).IsTooSlow)
        {
            var key = device.Rules.Timeout is null ? "maxTimeout" : "timeout";
            failure = new(Cause.Late, $"{failure.Reason}, and an earlier reply came too late; if that goes on, raise '{key}'");
        }

        return failure with { Reason = $"{request}: {failure.Reason}" };
    }

    private static bool AreSame(Reply first, Reply second) =>
        first is Reply.Data one && second is Reply.Data other ? one.Bytes.AsSpan().SequenceEqual(other.Bytes) : first == second;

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

            // A second reply is believed, unless nothing in it shows whose it is. Then the two must agree.
            var mayBeForeign = _foreignDebts?.Doubts(attempt) ?? false;
            var isConfirmed = doubted is not null && (!attempt.IsAnonymous || AreSame(doubted.Reply, attempt.Reply));
            if (isOwn && (!mayBeForeign || isConfirmed))
            {
                return attempt.Reply;
            }

            doubted = attempt;
            var mayBeFollowed = mayBeForeign && (attempt.IsAnonymous || !attempt.IsPrompt);
            quietUntil = mayBeFollowed ? attempt.Ended + (2 * attempt.Wait.Usual) : default;
        }

        return new Reply.Failure(Cause.Late, "replies that cannot be told from late replies to other requests");
    }

    /// <summary>Asks a second time if the first request was probably not heard through no fault of the unit's.</summary>
    private (Attempt Attempt, bool IsOwn) AskUntilHeard(Device device, ReadRequest request, Moment quietUntil)
    {
        var record = _waits.Of(device.Unit);
        var wasAnswering = record.IsAnswering;
        var before = _previous;
        var attempt = Send(device, request, quietUntil);
        var followsMiss = before is { Reply: Reply.Failure { Cause: Cause.NoAnswer } } && before.Unit != device.Unit
            && attempt.Sent - before.Sent < SkippingTime;
        record.HearsEveryFrame |= followsMiss && attempt.IsAnswered;
        record.IsProbablyThere &= followsMiss;
        var isOwn = Learn(attempt);

        var mayBeSkipped = followsMiss && attempt is { Wait.IsLearned: true, Reply: Reply.Failure { Cause: Cause.NoAnswer } }
            && !record.HearsEveryFrame && _waits.Converter?.QueuesBeyond(attempt.Wait.Usual) != true;
        var wasDisplaced = wasAnswering && attempt is { IsAnswered: false, MetLateReply: true };
        if (!mayBeSkipped && !wasDisplaced)
        {
            return (attempt, isOwn);
        }

        attempt = Send(device, request, quietUntil);
        if (mayBeSkipped && record.IsProbablyThere)
        {
            _waits.Converter?.NoteRepeat(attempt);
        }

        return (attempt, Learn(attempt));
    }

    /// <summary>Returns whether the attempt's reply is surely not a late one from the same unit.</summary>
    private bool Learn(Attempt attempt)
    {
        if (attempt.Reply is Reply.Failure { Cause: Cause.BusLost or Cause.HungUp or Cause.Crowded or Cause.NoPath })
        {
            return false;
        }

        _previous = attempt;
        var isOwn = attempt.IsAnswered && DebtsOf(attempt.Unit).Accept(attempt, _waits.IsErratic(attempt));

        // If the unit owed nothing, a damaged reply of its own can only have been the one to this request.
        if (!attempt.IsAnswered && !(attempt.HasDamagedReply && DebtsOf(attempt.Unit).AreNone))
        {
            NoteDebt(attempt.Unit, attempt.Request, attempt.Sent, attempt.Wait);
        }

        _waits.Note(attempt);
        return isOwn;
    }

    private Attempt Send(Device device, ReadRequest request, Moment quietUntil)
    {
        while (true)
        {
            var wasOpen = _connection.IsOpen;
            if (_connection.Open(_cancellation) is not { } wire)
            {
                return Unsent(device, request, Cause.BusLost, _connection.State.Fault!);
            }

            try
            {
                var attempt = SendOn(wire, device, request, quietUntil);
                _connection.NoteSound(attempt.IsAnswered);
                return attempt;
            }
            catch (IOException exception)
            {
                _connection.Close();

                // Servers close connections that were idle. That is worth a second try, and is no fault.
                if (!wasOpen)
                {
                    _connection.NoteHangUp(device.Unit, exception.Message);
                    return Unsent(device, request, Cause.HungUp, $"no answer. {exception.Message}");
                }
            }
        }
    }

    private Attempt SendOn(Wire wire, Device device, ReadRequest request, Moment quietUntil)
    {
        if (!WaitForSilence(wire, device, request, quietUntil))
        {
            return Unsent(device, request, Cause.Crowded, "not sent, because the line is never silent; is there another master on it?");
        }

        var wait = _waits.For(device, request);
        var start = _clock.Now;
        try
        {
            return _listener.Exchange(wire, device.Unit, request, wait);
        }
        catch (IOException)
        {
            // A converter may pass the reply on over the next connection.
            NoteDebt(device.Unit, request, start, wait);
            throw;
        }
    }

    /// <summary>A late reply that arrives meanwhile starts the unit's silence anew.</summary>
    private bool WaitForSilence(Wire wire, Device device, ReadRequest request, Moment quietUntil)
    {
        var wait = _waits.For(device, request);
        var giveUp = _clock.Now + (Debts.Horizon * wait.Full);
        var until = Times.Max(quietUntil, (_previous?.Ended ?? default) + _bus.Pause);
        do
        {
            if (_clock.Now > giveUp + _bus.Pause || !_listener.Drain(wire, until, wait.Full))
            {
                return false;
            }

            until = DebtsOf(device.Unit).ReadyAt(request, _clock.Now);
        }
        while (_clock.Now < until);
        return true;
    }

    private Attempt Unsent(Device device, ReadRequest request, Cause cause, string reason) =>
        new(device.Unit, request, Wait: default, _clock.Now, _clock.Now, new Reply.Failure(cause, reason));

    private void NoteDebt(byte unit, ReadRequest request, Moment sent, Wait wait)
    {
        DebtsOf(unit).NoteMiss(request, sent, wait);
        _foreignDebts?.NoteMiss(unit, request, sent, wait);
    }

    private void NoteStray(Stray stray)
    {
        _waits.Note(stray);
        if (stray.Unit is null)
        {
            return;
        }

        foreach (var (unit, debts) in _debts)
        {
            debts.NoteLateReply(stray.At, isOwn: unit == stray.Unit);
        }
    }

    private Debts DebtsOf(byte unit)
    {
        if (!_debts.TryGetValue(unit, out var debts))
        {
            _debts[unit] = debts = new Debts();
        }

        return debts;
    }
}
