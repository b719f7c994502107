using SchedulerService.Core.Devices;
using SchedulerService.Core.Policies;

namespace SchedulerService.Core.Ranking;

/// <summary>A number of slots, and a weighted score that an unpolled device stays below for that long.</summary>
internal readonly record struct SafeWait(int Slots, double Ceiling)
{
    /// <summary>A shorter wait saves less than finding it costs.</summary>
    private const int Shortest = 4;

    /// <summary>The share of the expected wait that is taken. The rest allows for the cut-off to fall.</summary>
    private const double Patience = 0.9;

    /// <summary>Covers rounding, by which a ceiling could fall a hair short of a score.</summary>
    private const double Slack = 1e-5;

    /// <summary>Whether a score is more than a few slots' growth below the cut-off.</summary>
    public static bool IsWorthSeeking(double score, double cutoff, double age) => score * (age + (4 * Shortest)) < cutoff * age;

    /// <summary>
    /// Guesses how long a device stays below the cut-off, and bisects if a guess proves too long. No slots if it is near.
    /// </summary>
    public static SafeWait Seek<TScorer>(TScorer scorer, in Device device, long slot, double score, double cutoff, int horizon)
        where TScorer : struct, IScorer
    {
        var age = slot - device.LastSuccess;

        // The cut-off jitters by a few slots' growth, and a ceiling within that of it would soon be reached.
        var limit = cutoff * Math.Max(0.9, (double)age / (age + Shortest));
        var safe = 0;
        var tooLong = horizon;
        var bound = score;

        // After a failure the score also recovers with the belief, which no guess from the age foresees.
        var wait = device.LastPoll > device.LastSuccess ? Shortest : Guess(0, score);
        while (wait >= Shortest && wait > safe + 1 + (safe / 2))
        {
            var ceiling = device.Weight * scorer.Ceiling(device, slot, wait);
            if (ceiling < limit)
            {
                safe = wait;
                bound = ceiling;
            }
            else
            {
                tooLong = wait;
            }

            wait = tooLong == horizon ? Math.Min(Guess(wait, ceiling), 16 * wait) : (int)Math.Sqrt((safe + 1.0) * tooLong);
        }

        return new(safe, bound + (Slack * Math.Abs(bound)));

        int Guess(int after, double scoreThen) =>
            (int)Math.Min(Patience * (((age + after) * TScorer.AgeRatio(limit / Math.Max(scoreThen, 1e-9))) - age), horizon - 1);
    }
}
