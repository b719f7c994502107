using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Serving;

/// <summary>A device for every unit id that a client may ask for: the file's own, or else one named <c>unit-N</c>.</summary>
internal sealed class SharedUnits
{
    private readonly Device[] _devices = new Device[byte.MaxValue + 1];
    private readonly HashSet<byte> _listed;

    public SharedUnits(Bus bus)
    {
        _listed = [.. bus.Devices.Select(device => device.Unit)];
        var ids = bus.Devices.Select(device => device.Id).ToHashSet(StringComparer.OrdinalIgnoreCase);
        for (var unit = 0; unit < _devices.Length; unit++)
        {
            var id = $"unit-{unit}";
            while (ids.Contains(id))
            {
                id += "-learned";
            }

            _devices[unit] = new Device(id, (byte)unit, Points: [], bus.Rules);
        }

        foreach (var device in bus.Devices)
        {
            _devices[device.Unit] = device;
        }
    }

    public Device this[byte unit] => _devices[unit];

    public bool IsListed(byte unit) => _listed.Contains(unit);
}
