using System.Runtime.InteropServices;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Learning;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Snapshots;

/// <summary>One position of a cell in a snapshot: a device with its history, or a gap.</summary>
internal static class DeviceRecord
{
    public static void Write(BinaryWriter writer, in Device device)
    {
        writer.Write(device.IsRemoved);
        if (device.IsRemoved)
        {
            return;
        }

        writer.Write(device.Spec);
        writer.Write(device.LastSuccess);
        writer.Write(device.HeardAt);
        writer.Write(device.LastPoll);
        writer.Write(device.LastAttempt);
        writer.Write(device.WaitingSince);
        writer.Write(device.HeldUntil);
        writer.Write((byte)device.Status);
        writer.Write((byte)device.Probe);
        writer.Write(device.WasHeard);
        writer.Write(device.LastPollDelivered);
        writer.Write(device.Omissions);
        writer.Write(device.HasMissed);
        writer.Write(device.IsPending);
        writer.Write(device.IsLookedFor);
        writer.Write(device.BeganInOutage);
        writer.Write(device.Failures);
        writer.Write(device.UsualSeconds);
        writer.Write(device.HasMissedAge);
        writer.Write(device.IsForDeadline);
        writer.WriteOptional(device.BudgetFullAt == 0 ? null : (double?)device.BudgetFullAt);
        writer.WriteOptional(device.Tries.IsKnown ? device.Tries : (Tries?)null);
        writer.Write(device.Posterior is not null);
        if (device.Posterior is { } posterior)
        {
            Write(writer, posterior);
        }
    }

    public static Device Read(BinaryReader reader, CellLinks links)
    {
        var isRemoved = reader.ReadBoolean();
        if (isRemoved)
        {
            return default;
        }

        var spec = reader.ReadSpec();
        return new Device
        {
            Id = spec.Id,
            Link = links.Add(spec.Link),
            Weight = spec.Weight,
            Rules = spec.Rules,
            LastSuccess = reader.ReadInt64(),
            HeardAt = reader.ReadInt64(),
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
            IsPending = reader.ReadBoolean(),
            IsLookedFor = reader.ReadBoolean(),
            BeganInOutage = reader.ReadBoolean(),
            Failures = reader.ReadByte(),
            UsualSeconds = reader.ReadHalf(),
            HasMissedAge = reader.ReadBoolean(),
            IsForDeadline = reader.ReadBoolean(),
            BudgetFullAt = reader.ReadOptional<double>() ?? 0,
            Tries = reader.ReadOptional<Tries>() ?? default,
            Posterior = reader.ReadBoolean() ? ReadPosterior(reader) : null,
        };
    }

    public static LinkBelief ReadWeights(BinaryReader reader)
    {
        Span<float> weights = stackalloc float[CandidateLinks.Count];
        reader.ReadExactly(MemoryMarshal.AsBytes(weights));
        return new LinkBelief(weights);
    }

    private static void Write(BinaryWriter writer, Posterior posterior)
    {
        writer.Write(MemoryMarshal.AsBytes(posterior.Link.Values));
        writer.WriteRaw(posterior.Presence);
        writer.WriteRaw(posterior.Habits);
        writer.WriteRaw(posterior.Times);
        writer.Write(posterior.DeliveryOnReturn);
        writer.Write(posterior.SlowChance);
        writer.Write(posterior.Patience is not null);
        if (posterior.Patience is { } patience)
        {
            Write(writer, patience);
        }

        writer.Write(posterior.HasLinkOnReturn);
        if (posterior.HasLinkOnReturn)
        {
            writer.WriteRaw(posterior.LinkOnReturn);
        }
    }

    private static Posterior ReadPosterior(BinaryReader reader)
    {
        var posterior = new Posterior(ReadWeights(reader))
        {
            Presence = reader.ReadRaw<Presence>(),
            Habits = reader.ReadRaw<Habits>(),
            Times = reader.ReadRaw<PollTimes>(),
            DeliveryOnReturn = reader.ReadSingle(),
            SlowChance = reader.ReadSingle(),
            Patience = reader.ReadBoolean() ? ReadPatience(reader) : null,
            HasLinkOnReturn = reader.ReadBoolean(),
        };
        if (posterior.HasLinkOnReturn)
        {
            posterior.LinkOnReturn = reader.ReadRaw<PackedWeights>();
        }

        return posterior;
    }

    private static void Write(BinaryWriter writer, Patience patience)
    {
        writer.WriteRaw(patience.Answers);
        writer.Write(patience.Longest);
        writer.Write(patience.Given);
        writer.Write(patience.Overrun);
        writer.Write(patience.Missed);
        writer.Write(patience.Grown);
        writer.Write(patience.TrialAge);
    }

    private static Patience ReadPatience(BinaryReader reader) => new()
    {
        Answers = reader.ReadRaw<AnswerTimes>(),
        Longest = reader.ReadSingle(),
        Given = reader.ReadSingle(),
        Overrun = reader.ReadSingle(),
        Missed = reader.ReadSingle(),
        Grown = reader.ReadSingle(),
        TrialAge = reader.ReadSingle(),
    };
}
