using SchedulerService.Core.Bounds;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Recordings;
using SchedulerService.Files.Fields;
using SchedulerService.Files.Recordings;
using SchedulerService.Files.Tables;

namespace SchedulerService.Cli.Commands;

/// <summary>Makes a recording and a device list ready for a replay, and says what does not fit.</summary>
internal static class ReplayInput
{
    /// <summary>A device with fewer frames than this is left out of the replay, if another device has over ten times as many.</summary>
    private const int FewFrames = 30;

    public static Recording Playable(Recording whole, Terminal terminal)
    {
        var recording = EndsEarly(whole) ? WithoutStrays(whole, terminal) : whole;
        if (recording.Slots > RecordingFile.MaxObservations)
        {
            throw new UsageException($"The file spans {recording.Slots} slots, and a replay runs at most {RecordingFile.MaxObservations}.");
        }

        if (recording.Coverage is < 1 and var coverage)
        {
            terminal.Note(FormattableString.Invariant($"The file gives a link's state in {coverage:0.##%} of the slots."));
            terminal.Note("In between, a link stays as last seen, which overstates its memory.");
        }

        if (EndsEarly(recording))
        {
            var shortest = Problems.Quote(recording.Links.MinBy(link => link.Observations.Count)!.Id);
            terminal.Note($"The replay ends with the shortest device's log, after {recording.Slots} frames: {shortest}.");
        }

        return recording;
    }

    public static FleetDevice[] FleetOf(Recording recording, DeviceUpdate[] list, Terminal terminal)
    {
        var declared = list.ToDictionary(device => device.Id);
        var unlisted = recording.Links.Select(link => link.Id).Where(id => !declared.ContainsKey(DeviceId.Parse(id))).ToList();
        if (list.Length > 0 && unlisted.Count > 0)
        {
            var listed = list.Select(device => device.Id.ToString()).ToList();
            terminal.Note(
                $"The list of --fleet does not have {Problems.Some(unlisted)}, so nothing in it applies to them. "
                + $"It goes by ids such as {Problems.Quote(listed[0])}; --fleet-id-column names another column.");
            IdTwins.Notes(unlisted, listed).ToList().ForEach(terminal.Note);
        }

        return
        [
            .. recording.Links.Select(link => declared.GetValueOrDefault(DeviceId.Parse(link.Id)))
                .Zip(FitCommand.Fit(recording, terminal), (device, fit) =>
                    new FleetDevice(device.Link ?? fit.Link, device.Weight ?? 1) { Rules = device.Rules?.ApplyTo(null) }),
        ];
    }

    /// <summary>
    /// Whether the replay ends before some device's log does. Logs of frames are played side by side, and the replay stops with the
    /// shortest.
    /// </summary>
    private static bool EndsEarly(Recording recording) => recording.Links.Any(link => link.Observations.LastSlot > recording.Slots);

    private static Recording WithoutStrays(Recording recording, Terminal terminal)
    {
        var lengths = recording.Links.Select(link => link.Observations.Count).Order().ToList();
        var least = Math.Max(lengths[lengths.Count / 2] / 4, Math.Min(FewFrames, lengths[^1] / 10));
        var kept = recording.Links.Where(link => link.Observations.Count >= least).ToList();
        if (kept.Count < lengths.Count)
        {
            var strays = Problems.Some(recording.Links.Except(kept).Select(link => link.Id), most: 20);
            terminal.Note($"Left out, as fewer than {least} frames would cut the replay short: {strays}.");
        }

        return new(kept, kept.Min(link => link.Observations.Count));
    }
}
