using SchedulerService.Core.Cells;
using static System.FormattableString;

namespace SchedulerService.Cells;

/// <summary>Tells whoever has changed a cell's <c>slotMs</c> what became of everything that is counted in slots.</summary>
internal static class SlotLengthNotes
{
    /// <summary>The notes for a cell that had the <paramref name="former"/> settings until now.</summary>
    public static List<string> Of(CellSettings former, Cell cell)
    {
        if (former.SlotMs == cell.Settings.SlotMs || cell.Settings.SlotMs is not { } slotMs)
        {
            return [];
        }

        if (former.SlotMs is not { } formerMs)
        {
            var hasHistory = cell.Slot > 1 && cell.DeviceCount > 0;
            return hasHistory ? [Invariant($"The cell had no slotMs. Each slot of its ages and intervals now counts as {slotMs} ms.")] : [];
        }

        List<string> notes =
        [
            Invariant($"slotMs went from {formerMs} to {slotMs}. Ages keep their time on the clock, rounded up to whole slots. ")
            + OnIntervals(former, cell, formerMs, slotMs),
        ];
        if (HasDeclaredLinks(cell))
        {
            notes.Add("Declared values of alpha and beta are chances per slot, and were not converted.");
        }

        return notes;
    }

    private static string OnIntervals(CellSettings former, Cell cell, double formerMs, double slotMs)
    {
        if (ExampleInterval(former, cell) is not { } slots)
        {
            return "No minInterval or maxInterval is affected.";
        }

        return "Each minInterval and maxInterval keeps its number of slots, "
            + Invariant($"so {slots} now means {slots * slotMs / 1000:0.######} s instead of {slots * formerMs / 1000:0.######} s. ")
            + "Set them again if they should keep their time.";
    }

    /// <summary>An interval that was set before the change and is still the same, or null if there is none.</summary>
    private static int? ExampleInterval(CellSettings former, Cell cell)
    {
        var settings = cell.Settings;
        if (settings.MinInterval is not null && settings.MinInterval == former.MinInterval)
        {
            return settings.MinInterval;
        }

        if (settings.MaxInterval is not null && settings.MaxInterval == former.MaxInterval)
        {
            return settings.MaxInterval;
        }

        foreach (ref readonly var device in cell.Devices)
        {
            if ((device.Rules?.MinInterval ?? device.Rules?.MaxInterval) is { } interval)
            {
                return interval;
            }
        }

        return null;
    }

    private static bool HasDeclaredLinks(Cell cell)
    {
        foreach (ref readonly var device in cell.Devices)
        {
            if (!device.IsRemoved && device.Link.Declared is not null)
            {
                return true;
            }
        }

        return cell.Settings.DefaultLink is not null;
    }
}
