using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>Where a device has been since its last success, as believed at its last poll. The three chances sum to 1.</summary>
/// <param name="Stayed">The chance that the device has been there all along, so that its link caused any failures.</param>
/// <param name="Away">The chance that the device is not there.</param>
/// <param name="Back">The chance that the device was away and has returned, although no poll has shown that yet.</param>
/// <param name="Owed">
/// The device's age, summed over the slots since it came back, as an expected value. This is what it has cost so far not to poll the
/// device.
/// </param>
/// <param name="ReturnRate">The chance for each slot that the device returns, if it is away.</param>
internal readonly record struct Presence(float Stayed, float Away, float Back = 0, float Owed = 0, float ReturnRate = 0)
{
    public static Presence Here => new(Stayed: 1, Away: 0);

    /// <summary>
    /// The chance that the device is back by now. The longer an absence has lasted, the longer it tends to go on. So the chance of a
    /// return grows as x ÷ (1 + x) and not as 1 − e⁻ˣ, where x is the return rate times the slots since the last poll.
    /// </summary>
    public double BackBy(DeviceState state)
    {
        var expected = (double)ReturnRate * state.SlotsSincePoll;
        return Back + (Away * expected / (1 + expected));
    }

    /// <summary>
    /// The value of <see cref="Owed"/> by now. It never falls while the device is not polled, which the ceiling on its score relies on.
    /// </summary>
    public double OwedBy(DeviceState state)
    {
        double wait = state.SlotsSincePoll;
        var expected = ReturnRate * wait;
        var ifBackBefore = wait * (state.Age - (wait / 2));
        var ifAway = wait * expected / (2 + expected) * (state.Age - (wait / 3));
        return Owed + (Back * ifBackBefore) + (Away * ifAway);
    }

    /// <summary>
    /// The belief just before a poll in this state. Since its last poll the device may have returned, and it may have left.
    /// </summary>
    public Presence Before(DeviceState state, float leaveChance)
    {
        var back = (float)BackBy(state);
        var stay = 1 - leaveChance;
        var here = (Stayed + back) * stay;
        return new(Stayed * stay, Math.Max(0, 1 - here), back * stay, (float)OwedBy(state) * stay);
    }

    /// <summary>The same belief after each slot has become <paramref name="factor"/> slots, at an age in the new slots.</summary>
    public Presence Resized(double factor, long age) => this with
    {
        Owed = (float)Math.Min(Owed * factor * factor, (double)age * age),
        ReturnRate = (float)Math.Min(ReturnRate / factor, 1),
    };

    /// <summary>The chance that the poll fails, given the chance of that for a device that stayed, and for one that is back.</summary>
    public float FailureChance(float lossIfStayed, float lossIfBack) => (Stayed * lossIfStayed) + Away + (Back * lossIfBack);

    /// <summary>The belief if the failures so far were <paramref name="factor"/> times as likely for a device that stayed.</summary>
    public Presence WithOddsOfStaying(float factor)
    {
        var total = (Stayed * factor) + Away + Back;
        return new(Stayed * factor / total, Away / total, Back / total, Owed / total, ReturnRate);
    }

    /// <summary>The belief after the poll has failed, by Bayes' rule.</summary>
    public Presence AfterFailure(float lossIfStayed, float lossIfBack)
    {
        const float Least = 1e-20f;

        var chance = FailureChance(lossIfStayed, lossIfBack);
        return new(Math.Max(Least, Stayed * lossIfStayed / chance), Away / chance, Back * lossIfBack / chance, Owed * lossIfBack / chance);
    }
}
