using System.Runtime.InteropServices;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Learning;
using static SchedulerService.Core.Snapshots.Format2.Format2Values;

namespace SchedulerService.Core.Snapshots.Format2;

/// <summary>Reads the records of a snapshot of format 2. The order and the size of what is read here never change.</summary>
internal sealed class Format2Snapshot
{
    /// <summary>This bit is set in the number of samples of the cell's pace, unless the lengths of polls need mending.</summary>
    private const int TimesAreChecked = 1 << 8;

    private bool _timesAreChecked;
    private double? _slotMs;

    public CellState ReadCell(BinaryReader reader)
    {
        var state = new CellState(ReadSettings(reader));
        _slotMs = state.Settings.SlotMs;
        state.Slot = reader.ReadInt64();
        state.Clock.CarriedMs = reader.ReadDouble();
        var pace = ReadMean(reader);
        _timesAreChecked = (pace.Samples & TimesAreChecked) != 0;
        state.Clock.Pace = pace with { Samples = pace.Samples & ~TimesAreChecked };
        state.Turn = reader.ReadInt32();
        state.ProbeTurn = reader.ReadInt32();
        state.ProbeCredit = reader.ReadDouble();
        state.Outage.Surprise = reader.ReadDouble();
        state.DeliveredPolls = reader.ReadInt64();
        state.FailedPolls = reader.ReadInt64();
        state.MissedIntervals = reader.ReadInt64();
        state.Spent = new Spending(
            FailedProbes: reader.ReadInt64(), AnsweredMs: reader.ReadDouble(), FailedMs: reader.ReadDouble(),
            ProbingMs: reader.ReadDouble());
        state.Roster.Ages.Accumulated = reader.ReadDouble();

        state.Habits.Times = ReadTimes(reader);
        state.Habits.Links.Slots = reader.ReadDouble();
        reader.ReadExactly(MemoryMarshal.AsBytes(state.Habits.Links.Values));
        for (var band = 0; band <= AbsenceBands; band++)
        {
            state.Habits.Tallies[band] = new ReturnTally(Returns: reader.ReadSingle(), Exposure: reader.ReadSingle());
        }

        state.Habits.Leaving = reader.ReadSingle();

        state.Schedule.AddRange(CellRecord.ReadPositions(reader));
        state.Heard.UnionWith(CellRecord.ReadPositions(reader));
        state.Wishes.Pending.AddRange(CellRecord.ReadPositions(reader));
        state.Wishes.Admitted.AddRange(CellRecord.ReadPositions(reader));
        return state;
    }

    public Device ReadDevice(BinaryReader reader, CellLinks links)
    {
        var isRemoved = reader.ReadBoolean();
        if (isRemoved)
        {
            return default;
        }

        var spec = ReadSpec(reader);
        var device = new Device
        {
            Id = spec.Id,
            Link = links.Add(spec.Link),
            Weight = spec.Weight,
            Rules = spec.Rules,
            LastSuccess = reader.ReadInt64(),
            LastPoll = reader.ReadInt64(),
            LastAttempt = reader.ReadInt64(),
            WaitingSince = reader.ReadInt64(),
            HeldUntil = reader.ReadInt64(),
            Status = (DeviceStatus)reader.ReadByte(),
            Probe = (ProbeState)reader.ReadByte(),
            WasHeard = reader.ReadBoolean(),
            LastPollDelivered = reader.ReadBoolean(),
            Omissions = reader.ReadByte(),
            HasMissed = reader.ReadBoolean(),
            Posterior = reader.ReadBoolean() ? ReadPosterior(reader) : null,
        };
        device.GuessFailures();
        return device with { HeardAt = device.LastSuccess };
    }

    private Posterior ReadPosterior(BinaryReader reader)
    {
        var posterior = new Posterior(DeviceRecord.ReadWeights(reader))
        {
            Presence = ReadPresence(reader),
            Habits = ReadHabits(reader),
            Times = ReadTimes(reader),
            DeliveryOnReturn = reader.ReadSingle(),
            HasLinkOnReturn = reader.ReadBoolean(),
        };
        if (posterior.HasLinkOnReturn)
        {
            reader.ReadExactly(posterior.LinkOnReturn);
        }

        return posterior;
    }

    private PollTimes ReadTimes(BinaryReader reader)
    {
        var times = new PollTimes(Answered: ReadMean(reader), Failed: ReadMean(reader));
        return _timesAreChecked ? times : UncheckedTimes.Mend(times, _slotMs);
    }
}
