using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>
/// The replies that any unit behind a Modbus TCP converter still owes. A converter writes the header itself, and so can pass one
/// unit's late reply on as another's. On an RTU line that cannot happen, since the CRC covers the unit id.
/// </summary>
internal sealed class ForeignDebts
{
    private const int MissesUntilAbsent = 3;

    /// <summary>Each unanswered request, with the time after which its reply is no longer expected.</summary>
    private readonly Dictionary<(byte Unit, IRequest Request), Moment> _owed = [];

    /// <summary>Each unit's misses in a row. A unit that has been silent for long has no late reply to send.</summary>
    private readonly Dictionary<byte, int> _misses = [];
    private readonly HashSet<byte> _heard = [];

    /// <summary>Whether a unit that had answered before has missed a request since the last reply.</summary>
    private bool _isLateReplyLikely;

    /// <summary>
    /// Whether any unit has newly fallen silent since the last reply. One that was never heard is far more often absent than late.
    /// </summary>
    private bool _isLateReplyPossible;

    public void NoteMiss(byte unit, IRequest request, Moment sent, Wait wait)
    {
        foreach (var (debt, _) in _owed.Where(each => each.Value < sent))
        {
            _owed.Remove(debt);
        }

        _owed[(unit, request)] = sent + (Debts.Horizon * wait.Full);
        var misses = _misses[unit] = Math.Min(_misses.GetValueOrDefault(unit), MissesUntilAbsent) + 1;
        if (misses <= MissesUntilAbsent)
        {
            _isLateReplyLikely |= _heard.Contains(unit);
            _isLateReplyPossible = true;
        }
    }

    /// <summary>
    /// Whether a reply may be another unit's late one. It is doubted if it fits a request that another unit has left unanswered, and it
    /// is the first reply since that miss, comes later than usual, or names the wrong unit.
    /// </summary>
    /// <param name="attempt">A request that seems to be answered.</param>
    /// <param name="isAskedRarely">
    /// Whether the device has a long <c>minInterval</c>. It is then asked a second time only if a late reply is likely, and not if one
    /// is merely possible.
    /// </param>
    public bool Doubts(Attempt attempt, bool isAskedRarely)
    {
        var isFirst = _isLateReplyLikely || (_isLateReplyPossible && !isAskedRarely);
        _isLateReplyLikely = false;
        _isLateReplyPossible = false;
        _misses.Remove(attempt.Unit);
        _heard.Add(attempt.Unit);
        var isDoubted = false;
        foreach (var (debt, forgotten) in _owed)
        {
            var isExpected = attempt.Sent < forgotten;
            var isSuspicious = isFirst || (isExpected && (attempt.IsAnonymous || !attempt.IsPrompt));
            isDoubted |= isSuspicious && debt.Unit != attempt.Unit && attempt.CouldAnswer(debt.Request);
            if (!isExpected)
            {
                _owed.Remove(debt);
            }
        }

        return isDoubted;
    }
}
