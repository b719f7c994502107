using SchedulerService.Core.Devices;
using SchedulerService.Core.Snapshots;
using SchedulerService.Input;

namespace SchedulerService.Journal;

/// <summary>A cell's last report with the answer it got, kept so that a retry gets the same one.</summary>
internal sealed record AnsweredReport(Change.Reported Report, long NextSlot, DeviceId[] Schedule, DeviceId[] Ignored, long? IdleSlots)
{
    /// <summary>The value of <see cref="CellJournal.RulesRevision"/> in the answer.</summary>
    public long? RulesRevision { get; init; }

    /// <summary>
    /// The waits that were advised for the schedule, as in <see cref="Core.Cells.Cell.Waits"/>. Null if the cell advises none.
    /// </summary>
    public int[]? Waits { get; init; }

    public static AnsweredReport Read(BinaryReader reader) => new(
        (Change.Reported)Change.Read(reader, scheduled: []), reader.ReadInt64(), reader.ReadIds(), reader.ReadIds(),
        reader.ReadOptional<long>())
    {
        RulesRevision = reader.ReadOptional<long>(),
        Waits = reader.ReadBoolean() ? reader.ReadWaits() : null,
    };

    public void Write(BinaryWriter writer)
    {
        Report.Write(writer);
        writer.Write(NextSlot);
        writer.WriteIds(Schedule);
        writer.WriteIds(Ignored);
        writer.WriteOptional(IdleSlots);
        writer.WriteOptional(RulesRevision);
        writer.Write(Waits is not null);
        if (Waits is not null)
        {
            writer.WriteWaits(Waits);
        }
    }

    /// <summary>
    /// Whether a report is a retry of this one. The times are not compared, because a gateway may measure them again for a retry.
    /// </summary>
    public bool IsRepeatedBy(Change.Reported other) =>
        other.Slot == Report.Slot
        && Report.Outcomes.Select(Untimed).ToHashSet().SetEquals(other.Outcomes.Select(Untimed))
        && (Report.Pending is null ? other.Pending is null : other.Pending?.ToHashSet().SetEquals(Report.Pending) == true);

    private static DeviceOutcome Untimed(DeviceOutcome outcome) => outcome with { DurationMs = null, AgeMs = null };
}
