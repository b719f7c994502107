using SchedulerService.Core.Devices;
using SchedulerService.Core.Recordings;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Recordings;

/// <summary>Reads a log of received frames, in which a gap in a device's counter is a loss. Each frame sent stands for a slot.</summary>
internal sealed class FrameLog(LogFile log, LogIds ids, Uplinks uplinks)
{
    private readonly List<string> _undated = [];
    private readonly List<string> _restarted = [];
    private int _restarts;

    public Recording Read()
    {
        var devices = Gather();
        log.Problems.ThrowIfAny();
        List<RecordedLink> links = [];
        var sent = 0L;
        foreach (var (id, device) in devices)
        {
            links.Add(new(id.ToString(), TrackOf(id, device)));
            sent += links[^1].Observations.Count;
            if (sent > RecordingFile.MaxObservations)
            {
                throw InputException.Invalid("file", $"Its counters span more than the limit of {RecordingFile.MaxObservations} frames.");
            }
        }

        var frames = devices.Values.SelectMany(device => device.Sessions).SelectMany(session => session);
        RefuseCounterOfRows(frames, sent);
        NoteOrder(frames);
        log.PassOver("repeating a frame", frames.Count() - links.Sum(link => link.Observations.Deliveries));
        log.Conclude(
            uplinks.Format is { } format ? $"a log of frames from {format.Name}" : "a log of frames",
            ("ids", ids.Places), ("counters", uplinks.Places), ("times", log.Times.Places));
        return new(links, links.Select(link => link.Observations.Count).DefaultIfEmpty().Min());
    }

    private OrderedDictionary<DeviceId, DeviceFrames> Gather()
    {
        var sessionMarks = Array.ConvertAll(LogFormats.Session, log.Table.FindSame);
        OrderedDictionary<DeviceId, DeviceFrames> devices = [];
        foreach (var row in log.WholeRows())
        {
            if (uplinks.CounterOf(row) is not { } counter || ids.Read(row) is not { } id)
            {
                continue;
            }

            if (ids.IsCut(row, id, devices.Keys) || (row.MayBeCut && uplinks.IsCut(row, devices.GetValueOrDefault(id)?.LastCounter ?? 0)))
            {
                log.PassOver(LogFile.CutOff);
                continue;
            }

            var marks = Array.ConvertAll(sessionMarks, places => row[row.FirstFilled(places)]);
            devices.Of(id).Add(new Entry(counter, log.Times.Of(row), row.Line), marks);
        }

        return devices;
    }

    private Track TrackOf(DeviceId id, DeviceFrames device)
    {
        var sessions = device.Sessions.OrderBy(frames => frames.Max(frame => frame.Time));
        var runs = sessions.SelectMany(frames => RunsOf(id, frames)).ToList();
        if (runs.Count > 1)
        {
            _restarted.Add(id.ToString());
            _restarts += runs.Count - 1;
        }

        Track track = [];
        foreach (var run in runs)
        {
            track.Add(new(track.Count + 1, Delivered: true, FollowsBreak: true));
            foreach (var lost in run.Zip(run.Skip(1), (before, after) => after - before - 1))
            {
                if (lost > 0)
                {
                    track.Add(new(track.Count + 1, Delivered: false), lost);
                }

                track.Add(new(track.Count + 1, Delivered: true));
            }
        }

        return track;
    }

    private List<long[]> RunsOf(DeviceId id, List<Entry> frames)
    {
        var counters = new FrameCounters(frames.Max(frame => frame.Number), uplinks.IsLoRaWan);
        if (frames.Exists(frame => double.IsNaN(frame.Time)))
        {
            if (log.Times.Places.Length > 0)
            {
                _undated.Add(id.ToString());
            }

            return counters.Runs(counters.GuessOrder(frames.ConvertAll(frame => frame.Number)));
        }

        List<List<Entry>> orders = [Chronology.ByTime(frames, log.Times)];
        if (frames.Exists(frame => log.Times.IsUnset(frame.Time)))
        {
            orders.Add(Chronology.ByTimeAndNumber(frames, log.Times));
        }

        return orders.Select(order => counters.Runs(order.ConvertAll(frame => frame.Number))).MinBy(runs => runs.Count)!;
    }

    /// <summary>
    /// Refuses a counter that numbers the rows of the whole file. With it, each device would seem to have lost the frames that the
    /// others sent.
    /// </summary>
    private void RefuseCounterOfRows(IEnumerable<Entry> frames, long sent)
    {
        var count = frames.Count();
        if (uplinks.IsLoRaWan || log.Options.CounterColumn is not null || count < 20)
        {
            return;
        }

        var span = frames.Max(frame => frame.Number) - frames.Min(frame => frame.Number) + 1;
        if (count >= 0.9 * span && sent >= 1.5 * span && frames.DistinctBy(frame => frame.Number).Count() == count)
        {
            throw log.Unknown($"{log.Table.Quote(uplinks.Places[0])} counts the rows of the file, and not the frames of each device.");
        }
    }

    private void NoteOrder(IEnumerable<Entry> frames)
    {
        if (_undated.Count > 0)
        {
            log.Notes.Add($"Not all times of {Problems.Some(_undated.Distinct())} can be read, so the counters give the order.");
        }

        if (frames.Count(frame => log.Times.IsUnset(frame.Time)) is > 0 and var unset)
        {
            log.Notes.Add($"{unset} row(s) are dated by a clock that was not set, and were put in order by their neighbours.");
        }

        if (_restarts > 0)
        {
            log.Notes.Add(
                $"The counter of {Problems.Some(_restarted)} starts afresh {_restarts} time(s). No loss is counted across that.");
        }
    }
}
