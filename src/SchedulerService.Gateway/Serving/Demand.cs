using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>Learns what the clients of a bus ask for, so that it can be polled for them. Any thread may use it.</summary>
internal sealed class Demand(Clock clock)
{
    public const int MostLearned = 2048;

    private const int AsksToLearn = 2;

    /// <summary>
    /// If clients ask for more than 32 units that have never answered, somebody is scanning the bus. A request to such a unit is then
    /// learned only after 10 asks.
    /// </summary>
    private const int SilentUnitsOfAScan = 32, AsksToLearnInAScan = 10;

    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);

    /// <summary>
    /// An offline unit that nobody has tried for this long, as when it is paused in the scheduler, is tried for a client again.
    /// </summary>
    private static readonly TimeSpan LongestOffline = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<byte, UnitWishes> _units = [];

    /// <summary>The units that clients ask for and that have never answered.</summary>
    private readonly HashSet<byte> _silent = [];

    private volatile byte[] _learnedUnits = [];
    private int _learned;
    private bool _isScanned;

    /// <summary>Raised when <see cref="Units"/> has changed.</summary>
    public event Action? UnitsChanged;

    /// <summary>The units with a learned request, in order.</summary>
    public IReadOnlyList<byte> Units => _learnedUnits;

    /// <summary>Whether a request has gone unlearned because of a limit.</summary>
    public bool HasOverflowed { get; private set; }

    public bool IsOffline(byte unit)
    {
        lock (_lock)
        {
            return _units.TryGetValue(unit, out var known) && known.Attendance.IsOffline && clock.Now - known.LastTried < LongestOffline;
        }
    }

    public bool HasAnswered(byte unit)
    {
        lock (_lock)
        {
            return _units.GetValueOrDefault(unit)?.Attendance.HasAnswered ?? false;
        }
    }

    /// <summary>Notes that a client has asked for a read, and which reply it got. A read that is asked for twice is learned.</summary>
    public void NoteAsk(byte unit, ReadRequest request, Reply reply)
    {
        lock (_lock)
        {
            var known = Of(unit);
            if (reply is Reply.Refusal { IsBusy: false })
            {
                return;
            }

            if (known.FindOrAdd(request) is not { } wish)
            {
                HasOverflowed = true;
                return;
            }

            if (!known.Attendance.HasAnswered)
            {
                _silent.Add(unit);
            }

            wish.Asks = Math.Min(wish.Asks + 1, AsksToLearnInAScan);
            wish.LastAsked = clock.Now;
            wish.WasServed |= reply is Reply.Data;
            if (!wish.IsLearned)
            {
                NoticeScan();
                Consider(known, wish);
            }
        }
    }

    /// <summary>Notes a read that has gone over the line, whether for a poll, a command or a client.</summary>
    public void NoteRead(byte unit, ReadRequest request, Reply reply)
    {
        lock (_lock)
        {
            var known = Of(unit);
            known.LastTried = clock.Now;
            if (reply is not Reply.Failure)
            {
                known.Attendance.NoteAnswer();
                _silent.Remove(unit);
            }

            foreach (var wish in known.Wishes.Values.Where(wish => request.Contains(wish.Request)))
            {
                wish.LastTried = reply is Reply.Data || wish.Request == request ? clock.Now : wish.LastTried;
                wish.WasServed |= reply is Reply.Data;
            }
        }
    }

    public void NoteFailedPoll(Device device, Reply.Failure failure)
    {
        if (failure.Cause is Cause.Refused or Cause.Busy)
        {
            return;
        }

        lock (_lock)
        {
            // A request is learned only after two asks. A silent unit that has one has therefore failed three times by now.
            var known = Of(device.Unit);
            known.Attendance.NoteFailedPoll(Attendance.IsInconclusive(failure, device.Rules) && !known.Learned.Any());
        }
    }

    /// <summary>The unit's learned request that has waited longest, among those that have not been read since a time.</summary>
    public (ReadRequest Request, bool WasServed)? Next(byte unit, Moment since)
    {
        lock (_lock)
        {
            var due = _units.GetValueOrDefault(unit)?.Learned.Where(wish => wish.LastTried <= since);
            var next = due?.MinBy(wish => (wish.LastTried.SinceBoot, -wish.Request.Count));
            return next is null ? null : (next.Request, next.WasServed);
        }
    }

    /// <summary>
    /// Takes a request out of the polls because the unit does not serve it. Each client that asks then gets the unit's own answer.
    /// </summary>
    public void Unlearn(byte unit, ReadRequest request)
    {
        lock (_lock)
        {
            Forget(unit, request);
            Recount();
        }
    }

    /// <summary>Forgets what nobody has asked for in ten minutes.</summary>
    public void Sweep()
    {
        lock (_lock)
        {
            foreach (var (unit, known) in _units)
            {
                foreach (var wish in known.Wishes.Values.Where(wish => clock.Now - wish.LastAsked > Memory))
                {
                    Forget(unit, wish.Request);
                }
            }

            NoticeScan();
            Recount();
        }
    }

    private UnitWishes Of(byte unit)
    {
        if (!_units.TryGetValue(unit, out var known))
        {
            _units[unit] = known = new UnitWishes();
        }

        return known;
    }

    private void Forget(byte unit, ReadRequest request)
    {
        var wishes = Of(unit).Wishes;
        wishes.Remove(request);
        if (wishes.Count == 0)
        {
            _silent.Remove(unit);
        }
    }

    /// <summary>
    /// Learns a request if it has been asked for often enough, and the unit serves it. A request to a unit that has never answered is
    /// learned too, so that the scheduler looks for the unit.
    /// </summary>
    private void Consider(UnitWishes known, Wish wish)
    {
        var asksNeeded = _isScanned && !known.Attendance.HasAnswered ? AsksToLearnInAScan : AsksToLearn;
        if (wish.Asks < asksNeeded || (known.Attendance.HasAnswered && !wish.WasServed))
        {
            return;
        }

        HasOverflowed |= _learned >= MostLearned;
        if (_learned < MostLearned)
        {
            wish.IsLearned = true;
            Recount();
        }
    }

    /// <summary>
    /// Notices whether a client is scanning the bus. A scan that tries each unit twice has had its first absent units learned before it
    /// is noticed, so those are taken out of the polls again.
    /// </summary>
    private void NoticeScan()
    {
        var wasScanned = _isScanned;
        _isScanned = _silent.Count > SilentUnitsOfAScan;
        if (_isScanned && !wasScanned)
        {
            foreach (var wish in _silent.SelectMany(unit => _units[unit].Learned))
            {
                wish.IsLearned = wish.Asks >= AsksToLearnInAScan;
            }

            Recount();
        }
    }

    private void Recount()
    {
        _learned = _units.Values.Sum(known => known.Learned.Count());
        byte[] units = [.. _units.Where(each => each.Value.Learned.Any()).Select(each => each.Key).Order()];
        if (units.AsSpan().SequenceEqual(_learnedUnits))
        {
            return;
        }

        // Nobody looks for a unit that has left the polls, so it must not stay offline.
        foreach (var unit in _learnedUnits.Except(units))
        {
            _units[unit].Attendance.ForgetFailures();
        }

        _learnedUnits = units;
        UnitsChanged?.Invoke();
    }
}
