using SchedulerService.Core.Devices;
using SchedulerService.Journal;

namespace SchedulerService.Cells;

/// <summary>Follows how often a cell's gateway reports, to tell when it has stopped. It is not stored. Times are in milliseconds.</summary>
internal sealed class CellPulse
{
    /// <summary>
    /// A missed interval is shown as trouble for this long. A gateway whose pace is not known yet may also be quiet for this long.
    /// </summary>
    private const long Patience = 15 * 60_000;

    private const long LeastStall = 10_000;
    private const int GapsInStall = 5;
    private const int GapsToKnow = 3;

    /// <summary>The longest recent gap between two reports is multiplied by this at each report, so that it is slowly forgotten.</summary>
    private const double Fading = 0.99;

    private long _gaps;
    private double _longGap;
    private double _idle;
    private long? _reportedAt;
    private long? _missedAt;

    /// <summary>Notes the time of a report. Call it after each report that was stored.</summary>
    public void Beat(CellJournal journal, long now, long missedBefore)
    {
        var cell = journal.Cell;
        if (now - _reportedAt is { } gap)
        {
            // Once the pace is known, a gap counts only up to a limit, so that one stall is not taken for the gateway's new pace.
            var counted = ++_gaps <= GapsToKnow ? gap : Math.Min(gap, (2 * _longGap) + LeastStall);
            _longGap = Math.Max(Fading * _longGap, counted);
        }

        _reportedAt = now;
        _idle = (cell.IdleSlots * cell.Settings.SlotMs) ?? 0;
        _missedAt = cell.State.MissedIntervals > missedBefore ? now : _missedAt;
    }

    /// <summary>Sums up the cell's state and its troubles. This reads only counters, and so needs no turn.</summary>
    public CellSummary Summarise(string name, CellJournal journal, long now)
    {
        var cell = journal.Cell;
        var quiet = now - journal.Gateway.LastReportAt;
        var stall = _idle + (_gaps < GapsToKnow ? Patience : Math.Max(LeastStall, GapsInStall * _longGap));
        var silent = cell.CountOf(DeviceStatus.Silent);
        (Trouble Kind, bool IsThere)[] troubles =
        [
            (Trouble.Stalled, quiet > stall && cell.DeviceCount > cell.CountOf(DeviceStatus.Paused)),
            (Trouble.Outage, cell.OutageSuspected),
            (Trouble.IntervalsMissed, now - _missedAt < Patience),
            (Trouble.SilentDevices, silent > 0),
        ];
        return new(name, [.. troubles.Where(trouble => trouble.IsThere).Select(trouble => trouble.Kind)])
        {
            Devices = cell.DeviceCount,
            Silent = silent,
            QuietSeconds = quiet is { } time ? Math.Max(0, time) / 1000.0 : null,
        };
    }
}
