using System.Collections.Concurrent;
using SchedulerService.Files.Fields;
using SchedulerService.Input;

namespace SchedulerService.Cluster;

/// <summary>The pieces of the imports that are on their way to one cell.</summary>
internal sealed class StagedLists
{
    /// <summary>A list whose sender has died is thrown away after this long.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<Guid, List<DeviceUpdate[]>> _lists = [];

    public void Add(Guid list, DeviceUpdate[] piece)
    {
        if (_lists.TryAdd(list, []))
        {
            _ = ForgetLaterAsync(list);
        }

        _lists.GetValueOrDefault(list)?.Add(piece);
    }

    /// <summary>The whole list. Pieces are missing if the cell has moved while they came.</summary>
    public DeviceUpdate[] Take(Guid list, int devices) =>
        _lists.TryRemove(list, out var pieces) && pieces.Sum(piece => piece.Length) == devices
            ? [.. pieces.SelectMany(piece => piece)]
            : throw Refusal.Unavailable("The cell has moved to another node, and nothing was imported. Send the same request again.");

    private async Task ForgetLaterAsync(Guid list)
    {
        await Task.Delay(Patience).ConfigureAwait(false);
        _lists.TryRemove(list, out _);
    }
}
