using SchedulerService.Core.Learning;

namespace SchedulerService.Core.Cells;

/// <summary>How a cell's slots relate to its reports, and in a timed cell, to milliseconds.</summary>
internal sealed class CellClock
{
    /// <summary>The milliseconds that were reported and did not make up a whole slot.</summary>
    public double CarriedMs { get; set; }

    /// <summary>The slots by which a report usually moves the cell on, skipped ones included.</summary>
    public RunningMean Pace { get; set; } = new(Value: 1, Samples: 1);

    /// <summary>The number of whole slots by which a report moves the cell on. It is at least one.</summary>
    public long SlotsFor(double? slotMs, double elapsedMs) =>
        slotMs is { } length ? Math.Max(1, (long)((CarriedMs + elapsedMs) / length)) : 1;

    /// <summary>The whole slots in the carried time. There are some only in the first report after slots were made shorter.</summary>
    public long CarriedSlots(double? slotMs) => slotMs is { } length ? (long)(CarriedMs / length) : 0;

    /// <summary>Returns the whole slots that a report takes, and keeps the remaining milliseconds for the next report.</summary>
    public long Advance(double? slotMs, double elapsedMs)
    {
        var slots = SlotsFor(slotMs, elapsedMs);
        CarriedMs = slotMs is { } length ? Math.Max(0, CarriedMs + elapsedMs - (slots * length)) : 0;
        return slots;
    }
}
