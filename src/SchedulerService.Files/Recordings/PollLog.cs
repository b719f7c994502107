using SchedulerService.Core.Devices;
using SchedulerService.Core.Recordings;

namespace SchedulerService.Files.Recordings;

/// <summary>Reads a log with a row for each poll.</summary>
internal static class PollLog
{
    public static Recording Read(LogFile log, LogIds ids, SlotColumn slots, OutcomeColumn outcomes)
    {
        var devices = Gather(log, ids, slots, outcomes);
        log.Problems.ThrowIfAny();
        outcomes.Explain();

        var tracks = new PollTracks(log, devices.Keys);
        var placed = slots.Place([.. devices.Values], agree: (one, other) => one.Value == other.Value, IsAnswered);
        foreach (var (device, rows) in placed.Index())
        {
            foreach (var row in rows)
            {
                tracks.Add(device, row, IsAnswered(row.Entry));
            }
        }

        log.PassOver("retrying or repeating a poll in its slot", tracks.Merged);
        log.Conclude("a log of polls", ("ids", ids.Places), slots.Column, ("outcomes", outcomes.Places));
        return tracks.Finish();
    }

    private static bool IsAnswered(Entry poll) => poll.Value == 1;

    private static OrderedDictionary<DeviceId, List<Entry>> Gather(LogFile log, LogIds ids, SlotColumn slots, OutcomeColumn outcomes)
    {
        OrderedDictionary<DeviceId, List<Entry>> devices = [];
        foreach (var row in log.WholeRows())
        {
            if (log.Table.Json is not null && !ids.IsIn(row) && !row.HasAny(outcomes.Places))
            {
                log.PassOver("without a device or an outcome");
                continue;
            }

            var id = ids.Read(row);
            var delivered = outcomes.Read(row);
            var entry = slots.Read(row, delivered == true ? 1 : 0);
            if (id is not { } device || delivered is null || entry is null)
            {
                continue;
            }

            if (ids.IsCut(row, device, devices.Keys))
            {
                log.PassOver(LogFile.CutOff);
                continue;
            }

            ids.CheckBus(row, device);
            devices.Of(device).Add(entry.Value);
        }

        return devices;
    }
}
