using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>
/// Learns how long a converter between TCP and a serial line keeps that line for a unit that does not answer. Giving up sooner
/// gains nothing: the next request only waits in the converter, or is dropped by it. The lesson is in the next reply's delay.
/// </summary>
internal sealed class Converter
{
    private const double FirstShrink = 0.02;

    /// <summary>After this many unanswered requests in a row, they may all be waiting in the converter.</summary>
    private const int MissesUntilBacklog = 4;

    /// <summary>A reply that is later than ordinary by more than this was held up.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(5);

    /// <summary>The requests that were given up early since the last reply or full wait.</summary>
    private readonly List<Attempt> _givenUp = [];

    private bool _isKnown;
    private bool _dropsRequests;
    private double _shrink = FirstShrink;

    /// <summary>How long an unanswered request keeps the line. Zero for a converter that passes bytes straight on.</summary>
    public TimeSpan Hold { get; private set; }

    /// <summary>Whether the next request may have to wait in the converter, so that its reply's time says nothing of its unit.</summary>
    public bool MayBeBusy => _givenUp.Count > 0 && (!_isKnown || Hold > _givenUp[^1].Wait.Usual);

    /// <summary>Whether the converter is known to keep the line for much longer than a unit takes, and to let requests wait.</summary>
    public bool QueuesBeyond(TimeSpan usual) => !_dropsRequests && Hold > 1.5 * usual;

    /// <summary>Until when the converter may be busy with requests that were given up.</summary>
    public Moment BusyUntil(UnitRecord next)
    {
        if (_givenUp is not [.., var last])
        {
            return default;
        }

        var isUnitExpected = next.IsAnswering || next.IsUntried;
        if (!_isKnown || ((isUnitExpected || next.IsProbablyThere) && _givenUp.Count >= MissesUntilBacklog))
        {
            return last.Sent + last.Wait.Full;
        }

        return isUnitExpected ? last.Sent + Times.Min(2 * Hold, last.Wait.Full) : default;
    }

    public void NoteMiss(Attempt attempt)
    {
        // The converter's own exception shows that it is done, and so does the full wait.
        if (attempt.Latency is not null || attempt.Ended - attempt.Sent >= attempt.Wait.Full / 2)
        {
            _givenUp.Clear();
        }
        else if (attempt.Reply is Reply.Failure { Cause: not Cause.Damaged })
        {
            _givenUp.Add(attempt);
            _givenUp.RemoveRange(0, Math.Max(0, _givenUp.Count - MissesUntilBacklog));
        }
    }

    /// <param name="attempt">A request that was answered.</param>
    /// <param name="latencies">What its unit, or else the other units, took before.</param>
    public void NoteAnswer(Attempt attempt, Latencies latencies)
    {
        if (_givenUp is [var first, ..] && latencies.Count > 0 && attempt is { Request: ReadRequest, Latency: { } latency })
        {
            _isKnown = true;
            if (attempt.Reply is Reply.Refusal { IsBusy: true } && attempt.Unit != first.Unit)
            {
                NoteDrop(isCuredByRepeat: false, attempt.Wait);
            }
            else if (latency > latencies.Ordinary + Tolerance && (attempt.Unit != first.Unit || Hold > TimeSpan.Zero))
            {
                Hold = (attempt.Sent + latency - latencies.Median - first.Sent) / _givenUp.Count;
                _shrink = FirstShrink;
            }
            else if (!_dropsRequests)
            {
                // The line was free already, so the hold may be too long. It shrinks ever faster until a reply is held up again.
                Hold *= 1 - _shrink;
                _shrink = Math.Min(2 * _shrink, 0.5);
            }
        }

        _givenUp.Clear();
    }

    /// <summary>A unit that was answering has missed the request right after another unit's miss, and was asked again.</summary>
    public void NoteRepeat(Attempt repeat)
    {
        if (repeat.IsAnswered && !_isKnown)
        {
            NoteDrop(isCuredByRepeat: true, repeat.Wait);
        }
        else if (!repeat.IsAnswered && _dropsRequests)
        {
            NoteDrop(isCuredByRepeat: false, repeat.Wait);
        }
    }

    private void NoteDrop(bool isCuredByRepeat, Wait wait)
    {
        _isKnown = true;
        _dropsRequests = true;
        if (!isCuredByRepeat)
        {
            Hold = Times.Min(2 * Times.Max(Hold, wait.Usual), wait.Full);
        }
    }
}
