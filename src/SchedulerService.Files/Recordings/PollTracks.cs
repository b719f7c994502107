using SchedulerService.Core.Devices;
using SchedulerService.Core.Recordings;

namespace SchedulerService.Files.Recordings;

/// <summary>Merges a device's rows for one slot into one observation. The poll counts as answered if one of its retries was.</summary>
internal sealed class PollTracks(LogFile log, IReadOnlyList<DeviceId> devices)
{
    private readonly Track[] _tracks = [.. devices.Select(_ => new Track())];
    private readonly Observation?[] _pending = new Observation?[devices.Count];

    /// <summary>The number of outcomes that fell into a slot in which the device already had one.</summary>
    public long Merged { get; private set; }

    /// <summary>Adds the outcome of a row. Each device's rows must come in the order of their slots.</summary>
    public void Add(int device, Placed row, bool delivered)
    {
        if (_pending[device] is not { } pending || pending.Slot != row.Slot)
        {
            Flush(device);
            _pending[device] = row.As(delivered);
            return;
        }

        if (pending.Delivered && !delivered)
        {
            log.Problems.Add(
                $"row {row.Entry.Line}", $"An earlier row gives '{devices[device]}' a success in the same slot, so this is no retry.");
        }

        Merged++;
        _pending[device] = pending with { Delivered = delivered };
    }

    public Recording Finish()
    {
        for (var device = 0; device < devices.Count; device++)
        {
            Flush(device);
        }

        var links = devices.Zip(_tracks, (id, track) => new RecordedLink(id.ToString(), track))
            .Where(link => link.Observations.Count > 0).ToList();
        var unobserved = links.Select(link => link.Observations.First().Slot - 1).DefaultIfEmpty().Min();
        if (unobserved > 0)
        {
            links = links.ConvertAll(link => link with { Observations = Earlier(link.Observations, unobserved) });
        }

        return new(links, links.Select(link => link.Observations.LastSlot).DefaultIfEmpty().Max());
    }

    private static Track Earlier(Track track, long slots) => [.. track.Select(seen => seen with { Slot = seen.Slot - slots })];

    private void Flush(int device)
    {
        if (_pending[device] is { } pending)
        {
            _tracks[device].Add(pending);
        }
    }
}
