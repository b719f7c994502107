using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>
/// The replies that any unit behind a Modbus TCP converter still owes. A converter writes the header itself, and so can pass one
/// unit's late reply on as another's. On an RTU line that cannot happen, since the CRC covers the unit id.
/// </summary>
internal sealed class ForeignDebts
{
    /// <summary>Each unanswered request, with the time after which its reply is no longer expected.</summary>
    private readonly Dictionary<(byte Unit, IRequest Request), Moment> _owed = [];

    private bool _isAnsweredSince;

    public void NoteMiss(byte unit, IRequest request, Moment sent, Wait wait)
    {
        foreach (var (debt, _) in _owed.Where(each => each.Value < sent))
        {
            _owed.Remove(debt);
        }

        _owed[(unit, request)] = sent + (Debts.Horizon * wait.Full);
        _isAnsweredSince = false;
    }

    /// <summary>Whether a reply may be another unit's: it is the first since the miss, comes at an odd time, or names no unit.</summary>
    public bool Doubts(Attempt attempt)
    {
        var isFirst = !_isAnsweredSince;
        _isAnsweredSince = true;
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
