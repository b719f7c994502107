using System.Buffers.Binary;
using System.Text;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Simulation;

/// <summary>Makes up the values of one device, and keeps whatever is written to it.</summary>
/// <param name="device">The device that it stands in for.</param>
/// <param name="place">Its place on the bus, which sets it apart from its neighbours.</param>
internal sealed class SimulatedDevice(Device device, int place)
{
    private const double UsualValue = 230;

    private readonly Dictionary<(DataTable Table, int Address), ushort> _written = [];

    /// <summary>Of every six devices, one is away for 20 s of each minute, and one for 45 s of every two.</summary>
    public bool IsPresent(double seconds) => (place % 6) switch
    {
        2 => (seconds + (7 * place)) % 60 < 40,
        5 => (seconds + (11 * place)) % 120 < 75,
        _ => true,
    };

    public byte[] Read(ReadRequest request, double seconds)
    {
        var data = request.ReadsBits ? new byte[request.DataBytes] : MadeUp(request, seconds + place);
        for (var i = 0; i < request.Count; i++)
        {
            if (!_written.TryGetValue((request.Table, request.Address + i), out var value))
            {
                continue;
            }

            if (request.ReadsBits)
            {
                data[i / 8] |= (byte)(value << (i % 8));
            }
            else
            {
                BinaryPrimitives.WriteUInt16BigEndian(data.AsSpan(2 * i), value);
            }
        }

        return data;
    }

    public void Keep(Write write)
    {
        foreach (var (i, value) in write.Values.Index())
        {
            _written[(write.Table, write.Address + i)] = value;
        }
    }

    /// <summary>A measured value swings slowly around 230. A setting stands still within its limits, and a state is the first.</summary>
    private static double ValueOf(Point point, double seconds) => point switch
    {
        { States.Count: > 0 } => point.States.Keys.Min(),
        { IsWritable: true, Min: { } min, Max: { } max } => (double)((min + max) / 2),
        { IsWritable: true } => (double?)(point.Min ?? point.Max) ?? UsualValue,
        _ => UsualValue + (5 * Math.Sin((seconds / 10) + point.Address)),
    };

    private static byte[] Encode(Point point, double seconds)
    {
        var raw = (ValueOf(point, seconds) - (double)point.Offset) / (double)point.Scale;
        var bits = point.Type switch
        {
            PointType.Float32 => BitConverter.SingleToInt32Bits((float)Math.Round(raw, 1)),
            PointType.Float64 => BitConverter.DoubleToInt64Bits(Math.Round(raw, 1)),
            _ => (long)Math.Round(raw),
        };
        var number = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(number, bits);
        var length = 2 * point.Count;
        var bytes = point.Type == PointType.String ? Encoding.ASCII.GetBytes("simulated".PadRight(length)[..length]) : number[^length..];
        point.Reorder(bytes);
        return bytes;
    }

    private byte[] MadeUp(ReadRequest request, double seconds)
    {
        // The bits of a register stay 0, so that none that takes commands changes by itself.
        var data = new byte[request.DataBytes];
        var inside = device.Points.Where(point =>
            point.Type != PointType.Bit && request.Contains(new ReadRequest(point.Table, point.Address, point.Count)));
        foreach (var point in inside)
        {
            Encode(point, seconds).CopyTo(data, 2 * (point.Address - request.Address));
        }

        return data;
    }
}
