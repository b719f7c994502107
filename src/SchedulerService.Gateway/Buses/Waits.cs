using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>Decides how long to wait for each reply, from the unit's own record or, if it has none, from its neighbours'.</summary>
internal sealed class Waits(Bus bus, Clock clock)
{
    /// <summary>
    /// A trial gives a silent unit the full wait, in case it is only slow. Trials that bring nothing may take at most 1/30 of the
    /// line's time.
    /// </summary>
    private const int TrialShare = 30;

    /// <summary>What a unit is taken to need before any has answered.</summary>
    private static readonly TimeSpan AssumedLatency = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<byte, UnitRecord> _records = [];
    private readonly Latencies _neighbours = new();

    /// <summary>The allowance for the operating system, the adapter and the network.</summary>
    private readonly TimeSpan _margin = TimeSpan.FromMilliseconds(bus.Route.IsNetwork ? 30 : 15);

    /// <summary>A Modbus TCP device with a connection to itself holds up nobody, so there is no reason to give up early.</summary>
    private readonly bool _isAlone = !bus.Route.IsRtu && bus.Devices.Count == 1 && bus.Serve is null;

    private Moment? _trialsFrom;
    private Moment? _lastUse;
    private TimeSpan _idleTime;
    private Moment _idleTimeForgotten;

    /// <summary>What is known of a converter between the network and the units. Null on a serial port.</summary>
    public Converter? Converter { get; } = bus.Route.IsNetwork ? new() : null;

    public UnitRecord Of(byte unit)
    {
        if (!_records.TryGetValue(unit, out var record))
        {
            _records[unit] = record = new UnitRecord();
        }

        return record;
    }

    public Wait For(Device device, IRequest request)
    {
        var record = Of(device.Unit);
        var full = device.Rules.FullWait;
        var usual = Times.Min(Allowance(Ordinary(record)), full);
        var wait = new Wait(First: full, usual, full);
        if (!IsLearned(device))
        {
            return wait;
        }

        var busyUntil = Converter?.BusyUntil(record, clock.Now, full) ?? default;
        wait = wait with { IsLearned = true, NotBefore = busyUntil + usual };

        // Two kinds of request get the full wait: a write, because it is never repeated, and a read that is new to the unit, because
        // that may take it longer than its others.
        if (request is not ReadRequest || (record.IsAnswering && record.LatencyOf(request) is null))
        {
            return wait;
        }

        if (IsTrialDue(device, record, usual))
        {
            return wait with { IsTrial = true };
        }

        TimeSpan[] reasons =
        [
            WorthWaiting(record),
            Allowance(Times.Max(record.LatencyOf(request) ?? TimeSpan.Zero, record.SuspectedLatency)),
            Converter?.Hold ?? TimeSpan.Zero,
            record.IsAnswering ? IdleTime() : TimeSpan.Zero,
        ];
        return wait with { First = Times.Min(reasons.Max(), full) };
    }

    /// <summary>How long a silent unit keeps the line, leaving aside the rare long waits. Null if that cannot be shortened.</summary>
    public TimeSpan? ForSilent(Device device)
    {
        // A converter that drops requests holds the line just as one that queues them does, so both kinds count here.
        var wait = Times.Min(WorthWaiting(Of(device.Unit)), device.Rules.MaxTimeout);
        return IsLearned(device) && Converter?.HoldsBeyond(wait) != true ? wait : null;
    }

    /// <summary>Whether the unit has lately taken much longer than it ordinarily does, or is suspected of that.</summary>
    public bool IsErratic(Attempt attempt)
    {
        var record = Of(attempt.Unit);
        return record.SuspectedLatency > TimeSpan.Zero || record.Latencies.Count == 0 || record.Latencies.Longest > 2 * attempt.Wait.Usual;
    }

    /// <summary>Notes how long the line stood unused before the request that is about to be made.</summary>
    public void NoteStart()
    {
        if (clock.Now - _lastUse is { } idle && idle >= IdleTime())
        {
            _idleTime = idle;
            _idleTimeForgotten = clock.Now + (2 * idle);
        }
    }

    public void Note(Attempt attempt)
    {
        _lastUse = attempt.Ended;
        var record = Of(attempt.Unit);
        if (attempt.IsAnswered)
        {
            var isTypical = attempt.Request is ReadRequest && (Converter?.MayBeBusy != true || _neighbours.Count == 0);
            var latency = isTypical ? attempt.Latency : null;
            Converter?.NoteAnswer(attempt, record.Latencies.Count > 0 ? record.Latencies : _neighbours);
            record.NoteAnswer(attempt.Request, latency);
            if (latency is { } known)
            {
                _neighbours.Add(known);
            }

            return;
        }

        record.NoteMiss(attempt);
        Converter?.NoteMiss(attempt);
        if (attempt.Wait.IsTrial)
        {
            // Two trials may follow each other, as at the start. After that they are spaced out.
            var spacing = TrialShare * attempt.Wait.Full;
            _trialsFrom = Times.Max(_trialsFrom ?? (attempt.Ended - spacing), attempt.Ended - spacing) + spacing;
        }
    }

    public void Note(Stray stray)
    {
        if (stray.Unit is not null)
        {
            Converter?.NoteLateReply();
        }

        foreach (var (unit, record) in _records)
        {
            if (stray.Unit is null || stray.Unit == unit)
            {
                record.NoteStray(stray);
            }
        }
    }

    private bool IsLearned(Device device) => device.Rules.Timeout is null && !_isAlone;

    private bool IsTrialDue(Device device, UnitRecord record, TimeSpan usual)
    {
        // A trial is pointless behind a converter that holds the line, because no reply can take longer than the converter waits for
        // it.
        if (record.IsAnswering || Converter?.QueuesBeyond(usual) == true)
        {
            return false;
        }

        // A unit's first request needs no trial over a network. A late reply arrives intact there and shows that the unit is slow, and
        // a unit without a minInterval is soon asked again.
        var canLearnFromLateReply = bus.Route.IsNetwork && !device.Rules.HasMinInterval;
        return clock.Now >= record.NextTrial && !(clock.Now < _trialsFrom) && !(record.IsUntried && canLearnFromLateReply);
    }

    private TimeSpan Allowance(TimeSpan latency) => (1.3 * latency) + _margin;

    private TimeSpan Ordinary(UnitRecord record)
    {
        var latencies = record.Latencies.Count > 0 ? record.Latencies : _neighbours;
        return latencies.Count > 0 ? latencies.Ordinary : AssumedLatency;
    }

    /// <summary>
    /// The wait that the unit's slowest recent reply calls for. A record of few replies has probably not seen the unit at its slowest,
    /// so it gets a larger allowance.
    /// </summary>
    private TimeSpan WorthWaiting(UnitRecord record) => record.Latencies.Count > 0
        ? ((1.2 + (2.0 / record.Latencies.Count)) * record.Latencies.Longest) + _margin
        : Allowance(Ordinary(record));

    /// <summary>How long the line has lately stood unused between two requests. A wait of that length costs nobody much.</summary>
    private TimeSpan IdleTime() => clock.Now < _idleTimeForgotten ? _idleTime : TimeSpan.Zero;
}
