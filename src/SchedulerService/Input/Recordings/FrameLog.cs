using SchedulerService.Cells;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Recordings;

namespace SchedulerService.Input.Recordings;

/// <summary>Reads a log of received frames, in which a gap in a device's counter is a loss. Each frame sent stands for a slot.</summary>
internal static class FrameLog
{
    private static readonly Rule CounterValue = Rule.Whole(0, uint.MaxValue);

    public static Recording Read(Table table, Problems problems, List<string> notes)
    {
        var (cells, times) = (new CellReader(table, problems), new TimeColumn(table));
        var (device, counter, direction) = (table.Find(RecordingFile.Device), table.Find(RecordingFile.Counter), table.Find(RecordingFile.Direction));
        OrderedDictionary<DeviceId, List<(long Counter, string Time)>> devices = [];
        foreach (var row in table.Rows.Where(row => !row[direction].StartsWith("down", StringComparison.OrdinalIgnoreCase)))
        {
            // Joins and status lines have no counter.
            if (cells.Number(row, counter, CounterValue) is { } value && cells.Id(row, device) is { } id)
            {
                devices.Of(id).Add(((long)value, times.Of(row)));
            }
        }

        problems.ThrowIfAny();
        List<RecordedLink> links = [];
        var room = RecordingFile.MaxObservations;
        foreach (var (id, frames) in devices)
        {
            // Where dates can be read in two ways, the right one is that under which the counter keeps rising.
            var orders = TimeColumn.Readings([.. frames.Select(frame => frame.Time)])
                .Select(time => frames.Zip(time).OrderBy(each => each.Second).ThenBy(each => each.First.Counter).Select(each => each.First.Counter).ToList())
                .DefaultIfEmpty(FrameCounters.GuessOrder([.. frames.Select(frame => frame.Counter)]));
            var runs = orders.Select(FrameCounters.Runs).MinBy(each => each.Count)!;
            room -= (int)Math.Min(room + 1L, runs.Sum(run => run.Max - run.Min + 1));
            links.Add(new(id.ToString(), room >= 0 ? [.. Observations(runs)] : throw Refusal.Invalid("file", $"It spans more than {RecordingFile.MaxObservations} frames.")));
            if (runs.Count > 1)
            {
                notes.Add($"The counter of '{id}' starts afresh {runs.Count - 1} time(s). No losses are counted across that.");
            }
        }

        return new(links, links.Select(link => link.Observations.Count).DefaultIfEmpty().Min());
    }

    private static IEnumerable<Observation> Observations(List<SortedSet<long>> runs)
    {
        var slot = 0L;
        foreach (var run in runs)
        {
            for (var (frame, first, last) = (run.Min, run.Min, run.Max); frame <= last; frame++)
            {
                yield return new(++slot, run.Contains(frame), FollowsBreak: frame == first);
            }
        }
    }
}
