using SchedulerService.Core.Cells;
using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Ranking;

/// <summary>
/// Ranks without scoring every device. An idle device's score is a known function of time, so one that is below the
/// cut-off is filed under the first slot in which it could reach it, and forgotten until then. If at least K of the
/// shortlist reach the cut-off, no filed device can be among the best, and the result equals that of a scan.
/// </summary>
internal sealed class ShortlistRanker
{
    /// <summary>A shorter wait saves less than filing costs.</summary>
    private const int ShortestWait = 4;

    /// <summary>Covers rounding, by which a ceiling could fall a hair short of a score.</summary>
    private const double Slack = 1e-5;

    private readonly Calendar _calendar = new();
    private readonly Cutoff _cutoff = new();
    private bool _isValid;

    /// <summary>The age at which the last device filed comes due: the first guess for the next.</summary>
    private long _dueAge;

    public void Touch(int position)
    {
        _isValid &= position < _calendar.Capacity;
        if (_isValid)
        {
            _calendar.Recall(position);
        }
    }

    public void Reset() => _isValid = false;

    public void Rank<TScorer>(TScorer scorer, ReadOnlySpan<Device> devices, long slot, TopScores top, int count)
        where TScorer : struct, IScorer
    {
        if (_isValid)
        {
            _calendar.AdvanceTo(slot);
            if (TryRank(scorer, devices, slot, top, count))
            {
                return;
            }

            _cutoff.ProvedTooHigh(slot);
        }

        _calendar.ShortlistAll(devices.Length, slot);
        _cutoff.Clear();
        _isValid = TryRank(scorer, devices, slot, top, count);
    }

    private bool TryRank<TScorer>(TScorer scorer, ReadOnlySpan<Device> devices, long slot, TopScores top, int count)
        where TScorer : struct, IScorer
    {
        top.Clear(count);
        _cutoff.BeginPass(devices.Length, count);
        var cutoff = _cutoff.Score;

        // Filing costs several scores. After a fresh start it is spread over many slots, so that none costs much more than a scan.
        var filingsLeft = (4 * count) + (devices.Length / 64);
        var shortlist = _calendar.Shortlist;
        var kept = 0;
        foreach (var position in shortlist)
        {
            ref readonly var device = ref devices[position];
            if (!device.IsRanked)
            {
                _calendar.Drop(position);
                continue;
            }

            var score = device.Weight * scorer.Score(device, slot);
            if (score >= cutoff)
            {
                top.Offer(score, position);
                _cutoff.Count(score);
            }
            else if (filingsLeft > 0 && SafeWait(scorer, device, slot, cutoff) is > 0 and var wait)
            {
                filingsLeft--;
                _calendar.File(position, wait + 1);
                continue;
            }

            shortlist[kept++] = position;
        }

        _calendar.Truncate(kept);
        _cutoff.EndPass(top.Worst, slot, cycle: devices.Length / count);
        return _cutoff.Reached >= count;
    }

    /// <summary>A wait, nearly the longest, through which the device stays below the cut-off; 0 if it is too short to file.</summary>
    private int SafeWait<TScorer>(TScorer scorer, in Device device, long slot, double cutoff)
        where TScorer : struct, IScorer
    {
        var limit = (cutoff - (Slack * Math.Abs(cutoff))) / device.Weight;
        var ceiling = scorer.Ceiling(device, slot, ShortestWait);
        if (ceiling >= limit)
        {
            return 0;
        }

        // Most scores grow with the square of the age, so the secant method on their roots needs two or three steps.
        // Only a wait whose ceiling was seen to be low enough is ever returned.
        var age = slot - device.LastSuccess;
        var longest = _calendar.Horizon - 1;
        var (safe, goal) = (ShortestWait, Root(limit));
        var (lastWait, lastRoot) = (safe, Root(ceiling));
        var wait = (int)Math.Clamp(_dueAge - age, 2 * ShortestWait, longest);
        for (var step = 0; step < 8; step++)
        {
            ceiling = scorer.Ceiling(device, slot, wait);
            safe = ceiling < limit ? Math.Max(safe, wait) : safe;
            var root = Root(ceiling);
            var next = Math.Min(wait - 1 + ((goal - root) * (wait - lastWait) / (root - lastRoot)), longest);
            if (!(next >= safe + 2))
            {
                break;
            }

            (lastWait, lastRoot, wait) = (wait, root, (int)next);
        }

        _dueAge = age + safe;
        return safe;

        static double Root(double score) => Math.Sqrt(Math.Max(score, 0));
    }
}
