using System.Runtime.InteropServices;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Lists;

/// <summary>Gathers the devices of a list, each once and up to a limit.</summary>
internal sealed class DistinctDevices(int limit)
{
    private readonly List<DeviceUpdate> _devices = [];
    private readonly Dictionary<DeviceId, int> _places = [];

    /// <summary>Returns the place of an earlier device with the same id, if there is one.</summary>
    public int? Add(DeviceUpdate device, int place)
    {
        ref var first = ref CollectionsMarshal.GetValueRefOrAddDefault(_places, device.Id, out var exists);
        if (exists)
        {
            return first;
        }

        first = place;
        _devices.Add(device);
        return _devices.Count <= limit
            ? null
            : throw InputException.OverLimit($"A cell holds at most {limit} devices (Limits:DevicesPerCell).");
    }

    public DeviceUpdate[] ToArray() => [.. _devices];
}
