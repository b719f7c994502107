using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>
/// What all devices of a cell have shown together. A device draws on it only when it is polled, so that its score between
/// two polls depends on nothing but the time.
/// </summary>
internal sealed class CellHabits
{
    /// <summary>The readiness expected of a short absence.</summary>
    private const float UsualReadiness = 0.7f;

    /// <summary>After this many rounds of the cell, it is half that: a device is ever likelier to be gone for good.</summary>
    private const float LongRounds = 100;

    /// <summary>The readiness expected of a device that was never heard.</summary>
    private const float NewcomerReadiness = 0.05f;

    // An expected readiness counts for so much exposure: that of newcomers, that of the cell, and the cell's for one device.
    private const float NewcomerStrength = 10;

    private const float CellStrength = 2;
    private const float DeviceStrength = 1;

    /// <summary>A band remembers so much exposure, and then lets older evidence fade.</summary>
    private const float Memory = 30;

    /// <summary>The say of the bands on either side.</summary>
    private const float Near = 0.5f;

    /// <summary>So many of the latest polls make up <see cref="Leaving"/>.</summary>
    private const float RecentPolls = 10;

    /// <summary>The share of <see cref="Leaving"/> that is expected of the next device.</summary>
    private const float Contagion = 0.5f;

    /// <summary>Lossy links alone raise it this far.</summary>
    private const float Noise = 0.01f;

    private readonly ReturnTally[] _tallies = new ReturnTally[AbsenceScale.Bands + 1];

    /// <summary>One for each band, and the last for devices that were never heard.</summary>
    public Span<ReturnTally> Tallies => _tallies;

    public CommonLinks Links { get; } = new();

    public PollTimes Times { get; set; }

    /// <summary>How far the latest polls of devices that seemed to be there have found them gone.</summary>
    public float Leaving { get; set; }

    /// <summary>What that adds to the chance that a device has left. Devices share fuses and cables, and so leave together.</summary>
    public float CommonLeaveChance => Contagion * Math.Max(0, Leaving - Noise);

    private ref ReturnTally Newcomers => ref _tallies[^1];

    /// <summary>Counts a poll of a device that seemed to be there, by how much likelier it has made its absence.</summary>
    public void CountLeaving(float rise) => Leaving += (Math.Max(0, rise) - Leaving) / RecentPolls;

    /// <summary>The chance in a slot that a device returns which has been away for <paramref name="age"/> slots.</summary>
    public float ReturnRate(in Habits own, bool wasHeard, long age, double round)
    {
        if (!wasHeard)
        {
            return Newcomers.Readiness(NewcomerReadiness, NewcomerStrength) / age;
        }

        var band = (int)AbsenceScale.PlaceOf(age);
        var below = Math.Max(band - 1, 0);
        var above = Math.Min(band + 1, AbsenceScale.Bands - 1);
        var usual = (float)(UsualReadiness / (1 + (age / (LongRounds * round))));
        var ofCell = ((Near * _tallies[below]) + _tallies[band] + (Near * _tallies[above])).Readiness(usual, CellStrength);
        var ofDevice = ((Near * own.In(below)) + own.In(band) + (Near * own.In(above))).Readiness(ofCell, DeviceStrength);
        return ofDevice / Math.Max(age, AbsenceScale.Shortest);
    }

    /// <summary>Counts that a device, away with this <paramref name="chance"/>, could have returned since its last poll.</summary>
    public void CountWait(bool wasHeard, DeviceState state, float chance)
    {
        var from = AbsenceScale.PlaceOf(state.Age - state.SlotsSincePoll);
        var to = AbsenceScale.PlaceOf(state.Age);
        for (var band = (int)from; band < to; band++)
        {
            var covered = Math.Min(to, band + 1) - Math.Max(from, band);
            Add(wasHeard, band, new(Returns: 0, chance * covered * AbsenceScale.Width));
        }
    }

    public void CountReturn(bool wasHeard, int band, float chance) => Add(wasHeard, band, new(chance, Exposure: 0));

    /// <summary>Converts what is counted in slots, after each slot has become <paramref name="factor"/> slots.</summary>
    public void Resize(double factor)
    {
        AbsenceScale.Shift(Tallies[..AbsenceScale.Bands], AbsenceScale.BandsIn(factor));
        Links.Slots *= factor;
    }

    private void Add(bool wasHeard, int band, ReturnTally evidence)
    {
        ref var tally = ref wasHeard ? ref _tallies[band] : ref Newcomers;
        tally += evidence;
        if (tally.Exposure > Memory)
        {
            tally = Memory / tally.Exposure * tally;
        }
    }
}
