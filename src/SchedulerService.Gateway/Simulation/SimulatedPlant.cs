using System.Buffers.Binary;
using System.Text;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Simulation;

/// <summary>Stands in for a plant's hardware. Its cells and topics have names of their own, so that real ones are not disturbed.</summary>
internal sealed class SimulatedPlant : IDisposable
{
    private const string Suffix = "-simulated";

    private static readonly TimeSpan AnswerTime = TimeSpan.FromMilliseconds(10);

    private readonly List<SimulatedBus> _buses = [];
    private readonly Moment _start = Moment.Now;
    private readonly Dictionary<string, (Bus Real, Bus Simulated)> _replaced = [];

    public SimulatedPlant(Plant real) => Plant = Follow(real);

    public Plant Plant { get; }

    /// <summary>Stands in for a plant whose file has been read again. A bus that has not changed keeps its simulation.</summary>
    public Plant Follow(Plant real) => real with
    {
        Buses = [.. real.Buses.Select(Simulated)],
        Topic = real.Topic + Suffix,
        Broker = real.Broker is { } broker ? broker with { ClientId = broker.ClientId + "sim" } : null,
    };

    public void Dispose() => _buses.ForEach(bus => bus.Dispose());

    /// <summary>Of every six devices, one is away for 20 s of each minute, and one for 45 s of every two.</summary>
    private static bool IsPresent(int place, double seconds) => (place % 6) switch
    {
        2 => (seconds + (7 * place)) % 60 < 40,
        5 => (seconds + (11 * place)) % 120 < 75,
        _ => true,
    };

    /// <summary>The raw bytes of a value that swings slowly around 230.</summary>
    private static byte[] Encode(Point point, double seconds)
    {
        var raw = (230 + (5 * Math.Sin((seconds / 10) + point.Address)) - (double)point.Offset) / (double)point.Scale;
        var bits = point.Type switch
        {
            PointType.Float32 => BitConverter.SingleToInt32Bits((float)Math.Round(raw, 1)),
            PointType.Float64 => BitConverter.DoubleToInt64Bits(Math.Round(raw, 1)),
            _ => (long)raw,
        };
        var number = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(number, bits);
        var length = 2 * point.Count;
        var bytes = point.Type == PointType.String ? Encoding.ASCII.GetBytes("simulated".PadRight(length)[..length]) : number[^length..];
        point.Reorder(bytes);
        return bytes;
    }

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
        var devices = real.Devices.Index().ToDictionary(each => each.Item.Unit);
        var bus = new SimulatedBus((unit, request) =>
            devices.TryGetValue(unit, out var found) ? Serve(found.Item, found.Index, request) : null);
        _buses.Add(bus);
        var name = real.Name[..Math.Min(real.Name.Length, Names.LongestCell - Suffix.Length)] + Suffix;
        return real with { Name = name, Route = bus.Route };
    }

    private byte[]? Serve(Device device, int place, ReadRequest request)
    {
        var seconds = _start.Elapsed.TotalSeconds;
        if (!IsPresent(place, seconds))
        {
            return null;
        }

        Thread.Sleep(AnswerTime);
        var data = new byte[request.DataBytes];
        if (request.ReadsBits)
        {
            return data;
        }

        var inside = device.Points.Where(point =>
            point.Table == request.Table && point.Address >= request.Address && point.Address + point.Count <= request.End);
        foreach (var point in inside)
        {
            Encode(point, seconds + place).CopyTo(data, 2 * (point.Address - request.Address));
        }

        return data;
    }
}
