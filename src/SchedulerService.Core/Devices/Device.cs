using System.Runtime.CompilerServices;
using SchedulerService.Core.Learning;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Devices;

/// <summary>
/// A device as its cell keeps it. Its history is held as slots, so nothing changes for one that is not polled. Scores go by the slots'
/// numbers. Ages and intervals go by the true time in slots, which falls behind the numbers when reports come quicker than slots.
/// The default value is the gap that a removed device leaves.
/// </summary>
internal struct Device
{
    public const long Never = -DeviceState.LongAgo;

    private const byte FailuresOfFailing = 3;
    private const byte OmissionsOfLeftOut = 10;

    public DeviceId Id;
    public DeviceLink Link;

    /// <summary>What was learned of it; null if its cell never learned.</summary>
    public Posterior? Posterior;

    /// <summary>Null for the many that have none.</summary>
    public DeviceRules? Rules;

    public double Weight;

    /// <summary>The slot in which it was last heard, or the one before it was registered.</summary>
    public long LastSuccess;

    /// <summary>The same in true time, from which its age counts.</summary>
    public long HeardAt;

    /// <summary>The slot of the last poll that showed the state of its link.</summary>
    public long LastPoll;

    /// <summary>The time at which its last poll of any kind began, from which its least interval counts.</summary>
    public long LastAttempt;

    /// <summary>The time from which its longest interval counts: that of its last poll, or the one before the interval was set.</summary>
    public long WaitingSince;

    /// <summary>The gateway keeps leaving it out, so until this time it is offered only if nobody else can be.</summary>
    public long HeldUntil;

    /// <summary>When the <see cref="Bucket"/> of its budget is full again.</summary>
    public double BudgetFullAt;

    public Tries Tries;

    public DeviceStatus Status;
    public bool WasHeard;
    public bool LastPollDelivered;

    /// <summary>
    /// Whether it competes for polls in the open slot: it is not paused, resting, pending, held, left to its probe interval, or
    /// saving its budget.
    /// </summary>
    public bool IsRanked;

    /// <summary>How often it was scheduled since its last poll and was not in the report, counted up to ten.</summary>
    public byte Omissions;

    /// <summary>Whether it is overdue, and that was counted.</summary>
    public bool HasMissed;

    /// <summary>Likewise whether its data is older than its longest age.</summary>
    public bool HasMissedAge;

    /// <summary>Whether its latest poll was due to a deadline.</summary>
    public bool IsForDeadline;

    /// <summary>Whether a worker of a pool is polling it.</summary>
    public bool IsPending;

    /// <summary>Whether its latest poll was due to its probe interval.</summary>
    public bool IsLookedFor;

    /// <summary>Whether a pool began its latest poll during an outage. That poll may fail after the outage is over.</summary>
    public bool BeganInOutage;

    /// <summary>The polls that have failed since it was last heard, in an outage too, counted up to three.</summary>
    public byte Failures;

    public ProbeState Probe;

    /// <summary>These two bytes fit into the padding. A field of the type <see cref="Half"/> would take eight.</summary>
    private ushort _usualBits;

    /// <summary>How long its answered polls take, for people to see, or 0.</summary>
    public Half UsualSeconds
    {
        readonly get => BitConverter.UInt16BitsToHalf(_usualBits);
        set => _usualBits = BitConverter.HalfToUInt16Bits(value);
    }

    public readonly bool LastAttemptFailed => Failures > 0;

    /// <summary>Whether its last three polls have failed, or all that it has had, and it is not paused.</summary>
    public readonly bool IsFailing => Failures >= (WasHeard ? FailuresOfFailing : 1) && Status != DeviceStatus.Paused;

    /// <summary>Whether its gateway keeps leaving it out, and it is neither heard in another way nor paused.</summary>
    public readonly bool IsLeftOut => Omissions >= OmissionsOfLeftOut && Status != DeviceStatus.Paused;

    /// <summary>It is rounded to the three digits that <see cref="UsualSeconds"/> holds.</summary>
    public readonly double? UsualDurationMs => 1000 * (double)UsualSeconds is > 0 and var exact
        ? Math.Round(exact, digits: Math.Max(0, 2 - (int)Math.Floor(Math.Log10(exact))))
        : null;

    /// <summary>The wait that was advised for its latest poll, if any.</summary>
    public readonly int? AdvisedWaitMs => Posterior?.Patience is { Given: > 0 and var given } ? (int)given : null;

    public readonly bool IsRemoved => Link is null;

    public readonly bool IsUnpaused => !IsRemoved && Status != DeviceStatus.Paused;

    public readonly bool IsSilent => Status == DeviceStatus.Silent;

    /// <summary>Whether it has failed by a fault of its own, and nothing has been heard of it since.</summary>
    public readonly bool HasFailed => IsSilent || LastPoll > LastSuccess;

    /// <summary>Its status while it is neither paused nor silent.</summary>
    public readonly DeviceStatus UsualStatus => WasHeard ? DeviceStatus.Active : DeviceStatus.NeverHeard;

    public readonly DeviceSpec Spec => new(Id, Link.Declared, Weight, Paused: Status == DeviceStatus.Paused, Rules);

    /// <summary>The share of its polls that are answered while it is there, as learned or else as declared.</summary>
    public readonly double Delivery => Posterior?.Link.Delivery ?? Link.Value.Delivery;

    /// <summary>The chance of an answer so many slots after a poll that failed, if it is there.</summary>
    public readonly double DeliveryAfterFailure(long slots)
    {
        var state = new DeviceState(Age: slots + 1, slots, Delivered: false);
        return Posterior?.Link.Belief(state) ?? Link.Value.Belief(state);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly DeviceState StateAt(long slot) => new(slot - LastSuccess, slot - LastPoll, LastPollDelivered);

    public void SetPaused(bool paused)
    {
        if (paused)
        {
            Status = DeviceStatus.Paused;
        }
        else if (!IsUnpaused)
        {
            Status = UsualStatus;
        }
    }

    public void CountFailure() => Failures = (byte)Math.Min(Failures + 1, FailuresOfFailing);

    public void CountOmission() => Omissions = (byte)Math.Min(Omissions + 1, OmissionsOfLeftOut);

    /// <summary>Fills in the count for a stored format that had none.</summary>
    public void GuessFailures() => Failures = IsSilent ? FailuresOfFailing : Convert.ToByte(LastAttempt > LastSuccess);

    /// <summary>Follows the geometric mean of about the last four answers. A single one can at most double or halve it.</summary>
    public void TimeAnswer(float milliseconds)
    {
        var seconds = Math.Clamp(milliseconds / 1000, 1e-6f, (float)Half.MaxValue);
        var usual = UsualSeconds == Half.Zero ? seconds : (float)UsualSeconds;
        UsualSeconds = (Half)(usual * MathF.Sqrt(MathF.Sqrt(Math.Clamp(seconds / usual, 1f / 16, 16))));
    }

    /// <summary>Its data has arrived, asked for or not.</summary>
    public void Hear(long slot, long time)
    {
        LastSuccess = Math.Max(LastSuccess, slot);
        HeardAt = Math.Max(HeardAt, time);
        WasHeard = true;
        Failures = 0;

        // One omission is remembered, so that the device is still held back if the gateway leaves it out again.
        Omissions = Math.Min(Omissions, (byte)1);
        HasMissedAge = false;
        if (IsUnpaused)
        {
            Status = DeviceStatus.Active;
        }
    }

    /// <summary>Starts learning from the link that is declared for it, or lets what was learned take in a change of that link.</summary>
    public void Declare(Link? defaultLink, Link? formerLink, bool cellLearns)
    {
        var link = Link.Declared ?? defaultLink;
        if (Posterior is null && cellLearns)
        {
            Posterior = new Posterior(new LinkBelief(link));
        }
        else if (link != formerLink)
        {
            Posterior?.Redeclare(link);
        }
    }
}

/// <summary>Where a silent device stands in the rota of probes. The numbers are stored, so they never change.</summary>
internal enum ProbeState : byte
{
    Waiting = 0,

    /// <summary>It has been polled since its last turn, and so can let the next one pass.</summary>
    Polled = 1,

    /// <summary>It is to be polled whatever its score.</summary>
    Due = 2,
}
