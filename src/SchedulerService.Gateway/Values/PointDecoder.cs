using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Values;

/// <summary>Reads values out of replies. Numbers are scaled in decimal, so that 32 × 0.1 is 3.2 and 64 bits keep every digit.</summary>
internal static class PointDecoder
{
    /// <summary>A <see cref="decimal"/>, <see cref="double"/>, <see cref="bool"/> or <see cref="string"/>; null for no number.</summary>
    public static object? Decode(Point point, ReadRequest request, ReadOnlySpan<byte> data)
    {
        var place = point.Address - request.Address;
        if (request.ReadsBits)
        {
            return IsSet(data[place / 8], place % 8);
        }

        var bytes = data.Slice(2 * place, 2 * point.Count).ToArray();
        point.Reorder(bytes);
        return point.Type switch
        {
            PointType.Int16 => Scaled(point, BinaryPrimitives.ReadInt16BigEndian(bytes)),
            PointType.UInt16 => Scaled(point, BinaryPrimitives.ReadUInt16BigEndian(bytes)),
            PointType.Int32 => Scaled(point, BinaryPrimitives.ReadInt32BigEndian(bytes)),
            PointType.UInt32 => Scaled(point, BinaryPrimitives.ReadUInt32BigEndian(bytes)),
            PointType.Int64 => Scaled(point, BinaryPrimitives.ReadInt64BigEndian(bytes)),
            PointType.UInt64 => Scaled(point, BinaryPrimitives.ReadUInt64BigEndian(bytes)),
            PointType.Float32 => ScaledFloat(point, Reread<float, double>(BinaryPrimitives.ReadSingleBigEndian(bytes))),
            PointType.Float64 => ScaledFloat(point, BinaryPrimitives.ReadDoubleBigEndian(bytes)),
            PointType.Bit => IsSet(BinaryPrimitives.ReadUInt16BigEndian(bytes), point.Bit),
            _ => Text(bytes),
        };
    }

    private static bool IsSet(int bits, int bit) => ((bits >> bit) & 1) == 1;

    private static decimal Scaled(Point point, decimal value) => (value * point.Scale) + point.Offset;

    private static double? ScaledFloat(Point point, double value)
    {
        var isScaled = point.Scale != 1 || point.Offset != 0;
        var fitsDecimal = Math.Abs(value) is > 1e-6 and < 1e15 && Math.Abs(point.Scale) >= 1e-6m;
        var scaled = isScaled && fitsDecimal
            ? Reread<decimal, double>(Scaled(point, Reread<double, decimal>(value)))
            : (value * (double)point.Scale) + (double)point.Offset;
        return double.IsFinite(scaled) ? scaled : null;
    }

    /// <summary>Converts by way of the shortest digits that name the number. A cast would turn 230.1f into 230.10000610351562.</summary>
    private static TTo Reread<TFrom, TTo>(TFrom value)
        where TFrom : IFormattable
        where TTo : System.Numerics.INumber<TTo> =>
        TTo.Parse(value.ToString(format: null, CultureInfo.InvariantCulture), NumberStyles.Float, CultureInfo.InvariantCulture);

    private static string Text(ReadOnlySpan<byte> bytes)
    {
        var text = bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;
        var encoding = System.Text.Unicode.Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1;
        return encoding.GetString(text).TrimEnd(' ');
    }
}
