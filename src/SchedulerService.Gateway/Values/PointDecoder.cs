using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Values;

/// <summary>Reads values out of replies. Numbers are scaled in decimal, so that 32 × 0.1 is 3.2 and 64 bits keep every digit.</summary>
internal static class PointDecoder
{
    /// <summary>SunSpec allows no larger exponent. One beyond it, such as 0x8000 for "not implemented", gives no number.</summary>
    public const int LargestPower = 10;

    /// <summary>The value as it is published: the name of its state if it has one, and otherwise as it is.</summary>
    public static object? Decode(Point point, ReadRequest request, ReadOnlySpan<byte> data)
    {
        var value = DecodeUnnamed(point, request, data);
        return point.States.Count > 0 && WholeOf(value) is { } number && point.States.TryGetValue(number, out var name) ? name : value;
    }

    /// <summary>Decodes a value whose exponent has come from another request.</summary>
    public static object? Decode(Point point, ReadRequest request, ReadOnlySpan<byte> data, ushort exponent)
    {
        var joined = point with { Address = 0, Exponent = point.Count, HasDistantExponent = false };
        var own = data.Slice(2 * (point.Address - request.Address), 2 * point.Count);
        return Decode(joined, joined.Request, [.. own, (byte)(exponent >> 8), (byte)exponent]);
    }

    /// <summary>A <see cref="decimal"/>, <see cref="double"/>, <see cref="bool"/> or <see cref="string"/>; null for no number.</summary>
    public static object? DecodeUnnamed(Point point, ReadRequest request, ReadOnlySpan<byte> data)
    {
        var place = point.Address - request.Address;
        if (request.ReadsBits)
        {
            return IsSet(data[place / 8], place % 8);
        }

        var bytes = data.Slice(2 * place, 2 * point.Count).ToArray();
        point.Reorder(bytes);
        var power = PowerOf(point, request, data);
        if (power is < -LargestPower or > LargestPower || IsInvalid(point, bytes))
        {
            return null;
        }

        return point.Type switch
        {
            PointType.Int16 => ScaledWhole(point, BinaryPrimitives.ReadInt16BigEndian(bytes), power),
            PointType.UInt16 => ScaledWhole(point, BinaryPrimitives.ReadUInt16BigEndian(bytes), power),
            PointType.Int32 => ScaledWhole(point, BinaryPrimitives.ReadInt32BigEndian(bytes), power),
            PointType.UInt32 => ScaledWhole(point, BinaryPrimitives.ReadUInt32BigEndian(bytes), power),
            PointType.Int64 => ScaledWhole(point, BinaryPrimitives.ReadInt64BigEndian(bytes), power),
            PointType.UInt64 => ScaledWhole(point, BinaryPrimitives.ReadUInt64BigEndian(bytes), power),
            PointType.Float32 => ScaledFloat(point, Raised(Reread<float, double>(BinaryPrimitives.ReadSingleBigEndian(bytes)), power)),
            PointType.Float64 => ScaledFloat(point, Raised(BinaryPrimitives.ReadDoubleBigEndian(bytes), power)),
            PointType.Bit => IsSet(BinaryPrimitives.ReadUInt16BigEndian(bytes), point.Bit),
            _ => point.IsPadded ? Unpadded(bytes) : Text(bytes),
        };
    }

    private static long? WholeOf(object? value) => value switch
    {
        bool isSet => isSet ? 1 : 0,
        decimal number when decimal.IsInteger(number) && number is >= long.MinValue and <= long.MaxValue => (long)number,
        double number when double.IsInteger(number) && number is >= long.MinValue and < long.MaxValue => (long)number,
        _ => null,
    };

    private static int PowerOf(Point point, ReadRequest request, ReadOnlySpan<byte> data)
    {
        if (point.Exponent is not { } address)
        {
            return 0;
        }

        var bytes = data.Slice(2 * (address - request.Address), 2).ToArray();
        point.Reorder(bytes);
        return BinaryPrimitives.ReadInt16BigEndian(bytes);
    }

    private static bool IsInvalid(Point point, byte[] bytes) =>
        point.Invalid.Count > 0 && point.Invalid.Contains(bytes.Aggregate(0UL, (bits, next) => (bits << 8) | next));

    private static object? ScaledWhole(Point point, decimal raw, int power)
    {
        if (power == 0)
        {
            return Scaled(point, raw);
        }

        var factor = (decimal)Math.Pow(10, Math.Abs(power));
        try
        {
            return Scaled(point, power > 0 ? raw * factor : raw / factor);
        }
        catch (OverflowException)
        {
            return ScaledFloat(point, Raised((double)raw, power));
        }
    }

    /// <summary>Moves the decimal point in the digits, since a product would turn 1.1 × 100 into 110.00000000000001.</summary>
    private static double Raised(double value, int power)
    {
        if (power == 0 || !double.IsFinite(value))
        {
            return value;
        }

        var parts = value.ToString(CultureInfo.InvariantCulture).Split('E');
        var total = power + (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0);
        return double.Parse(FormattableString.Invariant($"{parts[0]}E{total}"), CultureInfo.InvariantCulture);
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

    /// <summary>Some devices fill a string that they do not have with ones, as they do an unsigned number.</summary>
    private static string? Unpadded(ReadOnlySpan<byte> bytes) =>
        bytes.ContainsAnyExcept(byte.MaxValue) && Text(bytes).Trim() is { Length: > 0 } text ? text : null;

    private static string Text(ReadOnlySpan<byte> bytes)
    {
        var text = bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;
        var encoding = System.Text.Unicode.Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1;
        return encoding.GetString(text).TrimEnd(' ');
    }
}
