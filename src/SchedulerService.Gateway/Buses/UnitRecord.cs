using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>What the bus has learned about the timing of one unit.</summary>
internal sealed class UnitRecord
{
    /// <summary>
    /// A trial gives a silent unit the full wait, in case it is only slow. The pause between two trials doubles from the first of these
    /// to the second, both in multiples of the full wait.
    /// </summary>
    private const int FirstTrialPause = 60, LongestTrialPause = 600;

    /// <summary>
    /// A stray frame makes the unit suspected of being slow. If the longer wait then brings nothing, stray frames are ignored for a
    /// while, which grows to at most this many times that wait.
    /// </summary>
    private const int LongestDistrust = 16;

    private const int RememberedMisses = 64;
    private const int RememberedRequests = 4096;

    /// <summary>The latest latency of each request, since a device may take longer over some registers than over others.</summary>
    private readonly Dictionary<IRequest, TimeSpan> _byRequest = [];

    /// <summary>When the latest unanswered requests were sent.</summary>
    private readonly Queue<Moment> _misses = [];

    private TimeSpan _fullWait;
    private int _trialPause;
    private int _answersUntilCleared;
    private int _distrust = 1;
    private Moment _distrustEnd;

    public Latencies Latencies { get; } = new();

    /// <summary>Whether its latest request was answered.</summary>
    public bool IsAnswering { get; private set; }

    public bool IsUntried => !IsAnswering && _misses.Count == 0;

    /// <summary>Whether it has answered, and has since missed only requests that came right after another unit's miss.</summary>
    public bool IsProbablyThere { get; set; }

    /// <summary>Whether a reply of its own has come too late since it last answered in time.</summary>
    public bool IsTooSlow { get; private set; }

    /// <summary>
    /// Whether it has answered a request right after another unit's miss, which a unit built on libmodbus would have ignored.
    /// </summary>
    public bool HearsEveryFrame { get; set; }

    /// <summary>How long it may be taking, to judge by a stray frame after a request that was given up. Zero if there was none.</summary>
    public TimeSpan SuspectedLatency { get; private set; }

    /// <summary>When it is next given the full wait, if it stays silent.</summary>
    public Moment NextTrial { get; private set; }

    public TimeSpan? LatencyOf(IRequest request) => _byRequest.TryGetValue(request, out var latency) ? latency : null;

    public void NoteAnswer(IRequest request, TimeSpan? latency)
    {
        IsAnswering = true;
        IsProbablyThere = true;
        IsTooSlow = false;
        _trialPause = 0;
        if (--_answersUntilCleared <= 0)
        {
            _answersUntilCleared = 0;
            SuspectedLatency = TimeSpan.Zero;
        }

        if (latency is { } known)
        {
            Latencies.Add(known);
            if (_byRequest.Count == RememberedRequests)
            {
                _byRequest.Clear();
            }

            _byRequest[request] = known;
        }
    }

    public void NoteMiss(Attempt attempt)
    {
        IsAnswering = false;
        _fullWait = attempt.Wait.Full;
        _misses.Enqueue(attempt.Sent);
        if (_misses.Count > RememberedMisses)
        {
            _misses.Dequeue();
        }

        if (attempt.Wait.IsTrial || _trialPause == 0)
        {
            _trialPause = Math.Clamp(2 * _trialPause, FirstTrialPause, LongestTrialPause);
            NextTrial = attempt.Ended + (_trialPause * _fullWait);
        }

        if (attempt.Reply is Reply.Failure { Cause: Cause.NoAnswer })
        {
            NoteWaitInVain(attempt);
        }
    }

    /// <summary>Notes a stray frame, which may be this unit's late reply to any request that was given up shortly before.</summary>
    public void NoteStray(Stray stray)
    {
        var isItsOwn = stray.Unit is not null;
        var delays = _misses.Select(sent => stray.At - sent).Where(delay => delay > TimeSpan.Zero && delay <= _fullWait).ToList();
        if (delays.Count == 0 && (!isItsOwn || _misses.Count == 0))
        {
            return;
        }

        IsTooSlow |= isItsOwn;
        if (stray.At >= _distrustEnd)
        {
            SuspectedLatency = Times.Max(SuspectedLatency, delays.Count > 0 ? delays.Max() : _fullWait);
            _answersUntilCleared = Latencies.Kept;
        }
    }

    /// <summary>
    /// After a long wait that has brought nothing, forgets what made it long: a suspected latency, or one unusually slow reply.
    /// </summary>
    private void NoteWaitInVain(Attempt attempt)
    {
        if (SuspectedLatency > TimeSpan.Zero && attempt.Wait.First >= SuspectedLatency)
        {
            SuspectedLatency = TimeSpan.Zero;
            _distrust = Math.Min(2 * _distrust, LongestDistrust);
            _distrustEnd = attempt.Ended + (_distrust * attempt.Wait.First);
        }

        if (Latencies.Count > 0 && Latencies.Longest > attempt.Wait.Usual)
        {
            Latencies.Forget(Latencies.Longest);
        }
    }
}
