using SchedulerService.Journal;

namespace SchedulerService.Cells;

/// <summary>What a report's slot number means.</summary>
internal static class SlotRules
{
    /// <summary>The largest whole number that every JSON reader holds exactly.</summary>
    public const long LastSlot = (1L << 53) - 1;

    /// <summary>The answer to a repeat of the last report, or null for a report to apply. Any other is refused.</summary>
    public static Schedule? Judge(JournaledCell loaded, long slot, DeviceOutcome[] outcomes, long maxSkipped)
    {
        var open = loaded.Cell.Slot;
        if (slot - open > maxSkipped || slot >= LastSlot)
        {
            throw Refusal.Invalid("slot", $"The open slot is {open}, and a report may skip at most {maxSkipped} slots.");
        }

        if (slot >= open)
        {
            return null;
        }

        if (loaded.LastReport?.IsRepeatedBy(slot, outcomes) == true)
        {
            return LastAnswer(loaded);
        }

        var detail = slot == open - 1 ? $"Slot {slot} was closed with other outcomes." : $"Slot {slot} is closed.";
        throw Refusal.Conflict($"{detail} Go on with slot {open}.", Schedule.Of(open, loaded.Schedule()));
    }

    public static Schedule LastAnswer(JournaledCell loaded) =>
        Schedule.Of(loaded.LastReport!.Report.Slot + 1, loaded.LastReport.Schedule, loaded.LastReport.Ignored);
}
