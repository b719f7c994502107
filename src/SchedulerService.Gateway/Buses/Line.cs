using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>
/// Sends one request at a time, once no late reply could be mistaken for its answer. It also keeps what each attempt shows about the
/// units: how fast they answer, and which replies they still owe.
/// </summary>
internal sealed class Line
{
    /// <summary>For this long after an unanswered request to another unit, libmodbus takes the next frame for the reply to it.</summary>
    private static readonly TimeSpan SkippingTime = TimeSpan.FromMilliseconds(550);

    private readonly Dictionary<byte, Debts> _debts = [];
    private readonly ForeignDebts? _foreignDebts;
    private readonly Connection _connection;
    private readonly BusCounts _counts;
    private readonly Listener _listener;
    private readonly Clock _clock;
    private readonly Bus _bus;
    private readonly CancellationToken _cancellation;
    private Attempt? _previous;

    public Line(Bus bus, Connection connection, BusCounts counts, Clock clock, CancellationToken cancellation)
    {
        _bus = bus;
        _connection = connection;
        _counts = counts;
        _clock = clock;
        _cancellation = cancellation;
        _listener = new Listener(bus, counts, clock, NoteStray, cancellation);
        _foreignDebts = bus.Route.IsRtu ? null : new ForeignDebts();
        Waits = new Waits(bus, clock);
    }

    public Waits Waits { get; }

    /// <summary>A bus that is shared with a <c>maxAge</c> of zero has registers that a read changes.</summary>
    public bool MayHaveReadsWithEffects => _bus.Serve?.MaxAge == TimeSpan.Zero;

    public bool MayEchoUnnoticed => _listener.MayEchoUnnoticed;

    public TimeSpan? CostOfLook(Device device) =>
        Waits.ForSilent(device) + (RtuFrame.ReadRequestLength * _bus.Route.CharacterTime) + _bus.Pause;

    /// <summary>
    /// The time from which the unit is sure to hear a request. A unit built on libmodbus ignores the frame that follows an unanswered
    /// request to another unit.
    /// </summary>
    public Moment HeardAgainAt(byte unit) =>
        _previous is { Reply: Reply.Failure { Cause: Cause.NoAnswer } } miss && miss.Unit != unit && !Waits.Of(unit).HearsEveryFrame
            ? miss.Sent + SkippingTime
            : default;

    /// <summary>Whether the reply may be another unit's late one. Call it once for each reply, because it also notes that reply.</summary>
    public bool MayBeForeign(Device device, Attempt attempt) =>
        _foreignDebts?.Doubts(attempt, isAskedRarely: device.Rules.MinInterval >= TimeSpan.FromSeconds(1)) ?? false;

    /// <summary>
    /// When the request was sent that a believed reply answers. That may be an earlier sending of the same request, which went
    /// unanswered.
    /// </summary>
    public Moment EarliestCause(Attempt attempt) => DebtsOf(attempt.Unit).OwedSince ?? attempt.Sent;

    /// <param name="device">Whom to ask.</param>
    /// <param name="request">A read is sent again if the connection turns out to be closed, and any other request is not.</param>
    /// <param name="quietUntil">The line is left silent at least until then.</param>
    /// <param name="mayStillSend">Is called just before sending. If it returns false, the request is withdrawn.</param>
    public Attempt Send(Device device, IRequest request, Moment quietUntil, Func<bool>? mayStillSend = null)
    {
        while (true)
        {
            var wasOpen = _connection.IsOpen;
            if (_connection.Open(_cancellation) is not { } wire)
            {
                return Failed(device, request, new(Cause.BusLost, _connection.State.Fault!) { IsUnsent = true });
            }

            var isSent = false;
            try
            {
                if ((WaitForSilence(wire, device, request, quietUntil) ?? Withdrawn(mayStillSend)) is { } obstacle)
                {
                    return Failed(device, request, obstacle with { IsUnsent = true });
                }

                isSent = true;
                return Exchange(wire, device, request);
            }
            catch (IOException exception)
            {
                _connection.Close();
                if (!wasOpen)
                {
                    _connection.NoteHangUp(device.Unit, exception.Message);
                }

                // Servers close connections that were idle, so the failure of an old connection is no fault, and the request is tried
                // on a new one. The exception is a write that may already have left, which must not be sent twice.
                if (!wasOpen || (isSent && request is not ReadRequest))
                {
                    return Failed(device, request, new(Cause.HungUp, $"no answer. {exception.Message}") { IsUnsent = !isSent });
                }
            }
        }
    }

    /// <summary>Notices a wire that was closed while it was idle, and finds out whether it can be opened again.</summary>
    public WireState CheckWire()
    {
        try
        {
            if (_connection.IsOpen)
            {
                _listener.Drain(_connection.Open(_cancellation)!, until: default, patience: TimeSpan.FromMilliseconds(100));
            }
        }
        catch (IOException)
        {
            _connection.Close();
        }

        _connection.OpenWhileIdle(_cancellation);
        return _connection.State;
    }

    /// <summary>
    /// Updates the unit's waits and debts from an attempt. Returns whether the attempt was answered, by a reply that cannot be a late
    /// one from the same unit.
    /// </summary>
    public bool Learn(Attempt attempt)
    {
        if (attempt.Reply is Reply.Failure { IsUnsent: true } or Reply.Failure { Cause: Cause.HungUp or Cause.NoPath })
        {
            return false;
        }

        _previous = attempt;
        var isOwn = attempt.IsAnswered && DebtsOf(attempt.Unit).Accept(attempt, Waits.IsErratic(attempt));

        // If the unit owed nothing, a damaged reply of its own can only have been the one to this request.
        if (!attempt.IsAnswered && !(attempt.HasDamagedReply && DebtsOf(attempt.Unit).OwedSince is null))
        {
            NoteDebt(attempt.Unit, attempt.Request, attempt.Sent, attempt.Wait);
        }

        Waits.Note(attempt);
        return isOwn;
    }

    private static Reply.Failure? Withdrawn(Func<bool>? mayStillSend) =>
        mayStillSend?.Invoke() == false ? new(Cause.Withdrawn, "not sent, because it had waited too long or was withdrawn") : null;

    private Attempt Exchange(Wire wire, Device device, IRequest request)
    {
        var wait = Waits.For(device, request);
        var start = _clock.Now;
        try
        {
            var attempt = _listener.Exchange(wire, device.Unit, request, wait);
            _connection.NoteSound(attempt.IsAnswered);
            _counts.Note(attempt.Reply, _clock.Now - start + _bus.Route.FrameGap);
            return attempt;
        }
        catch (IOException)
        {
            // The request still counts as owed, because a converter may pass its reply on over the next connection.
            NoteDebt(device.Unit, request, start, wait);
            throw;
        }
    }

    /// <summary>
    /// Waits until the request can be sent safely, and then returns null. Otherwise it returns why it has given up. A late reply that
    /// arrives meanwhile starts the unit's silence anew.
    /// </summary>
    private Reply.Failure? WaitForSilence(Wire wire, Device device, IRequest request, Moment quietUntil)
    {
        var full = device.Rules.FullWait;
        var until = Times.Max(quietUntil, (_previous?.Ended ?? default) + _bus.Pause);
        var giveUp = Times.Max(until, _clock.Now) + (Debts.Horizon * full);
        while (_listener.Drain(wire, until, full))
        {
            until = DebtsOf(device.Unit).ReadyAt(request, _clock.Now);
            if (_clock.Now >= until)
            {
                return null;
            }

            if (_clock.Now > giveUp)
            {
                return new(Cause.Late, "not sent, because late replies to earlier requests keep coming");
            }
        }

        return new(Cause.Crowded, "not sent, because the line is never silent; is there another master on it?");
    }

    private Attempt Failed(Device device, IRequest request, Reply.Failure failure)
    {
        _counts.Note(failure, TimeSpan.Zero);
        return new(device.Unit, request, Wait: default, _clock.Now, _clock.Now, failure);
    }

    private void NoteDebt(byte unit, IRequest request, Moment sent, Wait wait)
    {
        DebtsOf(unit).NoteMiss(request, sent, wait);
        _foreignDebts?.NoteMiss(unit, request, sent, wait);
    }

    private void NoteStray(Stray stray)
    {
        Waits.Note(stray);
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
