using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Latest;

/// <summary>A running bus, with the devices that the file lists for it.</summary>
internal sealed class BusState(Bus bus, BusMaster master)
{
    public Bus Bus => bus;

    public BusMaster Master => master;

    public IReadOnlyList<DeviceState> Devices { get; } = [.. bus.Devices.Select(device => new DeviceState(bus.Name, device))];
}
