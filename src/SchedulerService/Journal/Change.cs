using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Snapshots;
using SchedulerService.Input;

namespace SchedulerService.Journal;

/// <summary>
/// Something that happened to a cell, as its journal keeps it. The first byte tells the kind. Times are Unix milliseconds.
/// </summary>
internal abstract record Change
{
    /// <summary>Whether the open slot's schedule stands, so that a report on its way is not disturbed.</summary>
    public virtual bool KeepsSchedule => false;

    /// <summary>Whether it was read from format 2, and so must have the effect that it had for that format's writer.</summary>
    public bool IsOfFormat2 { get; init; }

    /// <summary>
    /// Reads a change. <paramref name="scheduled"/> is the schedule that was open when it was written, from which a report takes the ids
    /// that it left out.
    /// </summary>
    public static Change Read(BinaryReader reader, DeviceId[] scheduled) => reader.ReadByte() switch
    {
        Created.Kind => new Created(reader.ReadSettings(), reader.ReadInt64()),
        Configured.Kind => new Configured(reader.ReadSettings()),
        Listed.Kind => new Listed(reader.ReadList(CellFormat.ReadSpec), reader.ReadIds()),
        Reported.Kind => Reported.ReadFields(reader, scheduled),
        Heard.Kind => new Heard(reader.ReadIds()),
        PollWished.Kind => new PollWished(reader.ReadId()),
        Reset.Kind => new Reset(reader.ReadInt64()),
        Saved.Kind => new Saved(),
        var kind => throw new InvalidDataException($"an entry is of the unknown kind {kind}"),
    };

    public abstract void Write(BinaryWriter writer);

    /// <summary>The first entry of a journal.</summary>
    public sealed record Created(CellSettings Settings, long At) : Change
    {
        public const byte Kind = 32;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.Write(Settings);
            writer.Write(At);
        }
    }

    public sealed record Configured(CellSettings Settings) : Change
    {
        public const byte Kind = 33;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.Write(Settings);
        }
    }

    /// <summary>Devices were added or updated, and others removed.</summary>
    public sealed record Listed(DeviceSpec[] Upserted, DeviceId[] Removed) : Change
    {
        public const byte Kind = 34;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.WriteList<DeviceSpec>(Upserted, CellFormat.Write);
            writer.WriteIds(Removed);
        }
    }

    public sealed record Reported(long Slot, DeviceOutcome[] Outcomes, bool NamesSlot = true, double ElapsedMs = 0, long At = 0) : Change
    {
        public const byte Kind = 35;

        private const byte Delivered = 1;
        private const byte HasDuration = 2;
        private const byte HasAge = 4;

        /// <summary>
        /// The schedule that the report answers, if known. To save space, an outcome is stored with an empty id if its device has the
        /// same place in this schedule.
        /// </summary>
        public DeviceId[] Scheduled { get; init; } = [];

        /// <summary>The slots that passed before its polls, by the service's clock, and that its gateway has not counted.</summary>
        public long UncountedSlots { get; init; }

        /// <summary>Whether <see cref="ElapsedMs"/> was measured, and so may be less than a slot.</summary>
        public bool IsTimeMeasured { get; init; }

        /// <summary>From a pool, the devices whose polls are still under way.</summary>
        public DeviceId[]? Pending { get; init; }

        /// <summary>Whether the gateway may have made polls that it will never report.</summary>
        public bool HasUnreported { get; init; }

        public static Reported ReadFields(BinaryReader reader, DeviceId[] scheduled)
        {
            var slot = reader.ReadInt64();
            var poll = 0;
            var outcomes = reader.ReadList(_ => ReadOutcome(reader, scheduled, poll++));
            return new(slot, outcomes, reader.ReadBoolean(), reader.ReadDouble(), reader.ReadInt64())
            {
                UncountedSlots = reader.Read7BitEncodedInt64(),
                IsTimeMeasured = reader.ReadBoolean(),
                HasUnreported = reader.ReadBoolean(),
                Pending = reader.ReadBoolean() ? reader.ReadIds() : null,
            };
        }

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.Write(Slot);
            var poll = 0;
            writer.WriteList<DeviceOutcome>(Outcomes, (_, outcome) => WriteOutcome(writer, outcome, poll++));
            writer.Write(NamesSlot);
            writer.Write(ElapsedMs);
            writer.Write(At);
            writer.Write7BitEncodedInt64(UncountedSlots);
            writer.Write(IsTimeMeasured);
            writer.Write(HasUnreported);
            writer.Write(Pending is not null);
            if (Pending is not null)
            {
                writer.WriteIds(Pending);
            }
        }

        private static DeviceOutcome ReadOutcome(BinaryReader reader, DeviceId[] scheduled, int poll)
        {
            var id = reader.ReadString();
            var device = id is "" ? scheduled[poll] : DeviceId.Parse(id);
            var flags = reader.ReadByte();
            float? durationMs = (flags & HasDuration) == 0 ? null : reader.ReadSingle();
            float? ageMs = (flags & HasAge) == 0 ? null : reader.ReadSingle();
            return new(device, Delivered: (flags & Delivered) != 0, durationMs, ageMs);
        }

        private void WriteOutcome(BinaryWriter writer, DeviceOutcome outcome, int poll)
        {
            var isAsScheduled = poll < Scheduled.Length && Scheduled[poll].Equals(outcome.Device);
            writer.Write(isAsScheduled ? "" : outcome.Device.ToString());
            var times = (outcome.DurationMs is null ? 0 : HasDuration) | (outcome.AgeMs is null ? 0 : HasAge);
            writer.Write((byte)((outcome.Delivered ? Delivered : 0) | times));
            if (outcome.DurationMs is { } duration)
            {
                writer.Write(duration);
            }

            if (outcome.AgeMs is { } age)
            {
                writer.Write(age);
            }
        }
    }

    public sealed record Heard(DeviceId[] Devices) : Change
    {
        public const byte Kind = 36;

        public override bool KeepsSchedule => true;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.WriteIds(Devices);
        }
    }

    public sealed record PollWished(DeviceId Device) : Change
    {
        public const byte Kind = 37;

        public override bool KeepsSchedule => true;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.Write(Device);
        }
    }

    public sealed record Reset(long At) : Change
    {
        public const byte Kind = 38;

        public override void Write(BinaryWriter writer)
        {
            writer.Write(Kind);
            writer.Write(At);
        }
    }

    /// <summary>
    /// A snapshot was stored that holds slots which the journal lacks. This entry moves the head on, so that other writers notice.
    /// </summary>
    public sealed record Saved : Change
    {
        public const byte Kind = 39;

        public override bool KeepsSchedule => true;

        public override void Write(BinaryWriter writer) => writer.Write(Kind);
    }
}
