using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Simulation;

/// <summary>Stands in for a plant's hardware. Its cells and topics have names of their own, so that real ones are not disturbed.</summary>
internal sealed class SimulatedPlant : IDisposable
{
    private static readonly TimeSpan AnswerTime = TimeSpan.FromMilliseconds(10);

    private readonly List<SimulatedBus> _buses = [];
    private readonly Clock _clock;
    private readonly Moment _start;
    private readonly Dictionary<string, (Bus Real, Bus Simulated)> _replaced = [];

    /// <param name="real">The plant as its file describes it.</param>
    /// <param name="clock">The time by which values swing, and units come and go.</param>
    public SimulatedPlant(Plant real, Clock? clock = null)
    {
        _clock = clock ?? Clock.Real;
        Plant = Follow(real);
        _start = _clock.Now;
    }

    public Plant Plant { get; }

    private double Seconds => (_clock.Now - _start).TotalSeconds;

    /// <summary>Stands in for a plant whose file has been read again. A bus that has not changed keeps its simulation.</summary>
    public Plant Follow(Plant real) => real with
    {
        Buses = [.. real.Buses.Select(Simulated)],
        Topic = real.Topic + Names.SimulatedSuffix,
        Broker = real.Broker is { } broker ? broker with { ClientId = broker.ClientId + "sim" } : null,
    };

    public void Dispose() => _buses.ForEach(bus => bus.Dispose());

    private Bus Simulated(Bus real)
    {
        if (!_replaced.TryGetValue(real.Name, out var known) || !new BusComparer().AreSame(known.Real, real))
        {
            _replaced[real.Name] = known = (real, Replace(real));
        }

        return known.Simulated;
    }

    private Bus Replace(Bus real)
    {
        var devices = real.Devices.Index().ToDictionary(each => each.Item.Unit, each => new SimulatedDevice(each.Item, each.Index));
        var bus = new SimulatedBus(
            (unit, request) => Reach(devices, unit)?.Read(request, Seconds),
            (unit, write) =>
            {
                var device = Reach(devices, unit);
                device?.Keep(write);
                return device is not null;
            });
        _buses.Add(bus);
        return real with { Name = Names.OfSimulated(real.Name), Route = bus.Route };
    }

    /// <summary>Takes the time of an answer. Null if the unit is not there now.</summary>
    private SimulatedDevice? Reach(Dictionary<byte, SimulatedDevice> devices, byte unit)
    {
        if (!devices.TryGetValue(unit, out var device) || !device.IsPresent(Seconds))
        {
            return null;
        }

        Thread.Sleep(AnswerTime);
        return device;
    }
}
