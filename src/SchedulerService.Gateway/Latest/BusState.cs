using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Latest;

/// <summary>A running bus, with the devices that the file lists for it.</summary>
internal sealed class BusState(Bus bus, BusMaster master)
{
    public Bus Bus => bus;

    public BusMaster Master => master;

    public IReadOnlyList<DeviceState> Devices { get; } = [.. bus.Devices.Select(device => new DeviceState(bus.Name, device))];

    /// <summary>Finds a device that the file does not list, and that is polled because clients of a shared bus ask for it.</summary>
    public Func<string, Device?> FindLearned { get; set; } = _ => null;

    public WireWatch Wire { get; } = new(master);

    public LineUse Use { get; } = new(master.Counts, Clock.Real);

    public UnitTallies Tallies { get; } = new(master);

    /// <summary>The unit id of a listed or learned device. Null if the bus has no device with this id.</summary>
    public byte? FindUnit(string id) =>
        (bus.Devices.FirstOrDefault(device => device.Id.Equals(id, StringComparison.OrdinalIgnoreCase)) ?? FindLearned(id))?.Unit;
}
