using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace SchedulerService.Gateway.Values;

/// <summary>A value's bytes in the order on the wire, or else the reason why it cannot be written.</summary>
internal sealed record Encoded(byte[] Bytes, string? Problem = null)
{
    public static Encoded Refused(string problem) => new([], problem);
}

/// <summary>Turns values into the bytes that <see cref="PointDecoder"/> reads them from, and refuses what does not fit.</summary>
internal static class PointEncoder
{
    /// <summary>A decimal has 28 places, so below this it no longer holds the 17 digits of a double.</summary>
    public const double SmallestDecimal = 1e-10;

    private const int LargestPower = PointDecoder.LargestPower;

    /// <summary>Whether encoding needs what the device holds now: the other bits of the register, or the exponent.</summary>
    public static bool NeedsPresent(Point point) => point.Exponent is not null || (point.Type == PointType.Bit && !point.Request.ReadsBits);

    /// <summary>
    /// Encodes a value for writing. A number is rounded to the nearest one that the type holds. If that lies outside the point's
    /// limits, its neighbour within them is taken.
    /// </summary>
    /// <param name="point">The point that is written.</param>
    /// <param name="value">A bool for a bit, a string for a string, and otherwise a decimal or a double.</param>
    /// <param name="present">The data of the point's request, if <see cref="NeedsPresent"/>.</param>
    public static Encoded Encode(Point point, object value, byte[]? present = null)
    {
        if (NeedsPresent(point))
        {
            ArgumentNullException.ThrowIfNull(present);
        }

        present ??= new byte[point.Request.DataBytes];
        return point.Type switch
        {
            PointType.Bit => EncodeBit(point, (bool)value, present),
            PointType.String => EncodeText(point, (string)value),
            _ => EncodeNumber(point, value, present),
        };
    }

    /// <summary>Says which of the point's min and max a decimal or double breaks. Null if it is within both.</summary>
    public static string? ProblemWithLimits(Point point, object number)
    {
        if (point.Min is { } min && Compare(number, min) < 0)
        {
            return FormattableString.Invariant($"It is below the min, {min}.");
        }

        return point.Max is { } max && Compare(number, max) > 0 ? FormattableString.Invariant($"It is above the max, {max}.") : null;
    }

    /// <summary>The raw numbers that a type holds. Null unless it is a type of whole numbers.</summary>
    public static (decimal Lowest, decimal Highest)? RangeOf(PointType type) => type switch
    {
        PointType.Int16 => (short.MinValue, short.MaxValue),
        PointType.UInt16 => (0, ushort.MaxValue),
        PointType.Int32 => (int.MinValue, int.MaxValue),
        PointType.UInt32 => (0, uint.MaxValue),
        PointType.Int64 => (long.MinValue, long.MaxValue),
        PointType.UInt64 => (0, ulong.MaxValue),
        _ => null,
    };

    private static Encoded EncodeBit(Point point, bool isSet, byte[] present)
    {
        if (point.Request.ReadsBits)
        {
            return new([isSet ? (byte)1 : (byte)0]);
        }

        var register = RegisterAt(point, point.Address, present);
        var mask = 1 << point.Bit;
        return new(BytesOf(point, (ushort)(isSet ? register | mask : register & ~mask)));
    }

    /// <summary>A text is refused if reading it would give another: the decoder stops at a zero byte and trims spaces at the end.</summary>
    private static Encoded EncodeText(Point point, string text)
    {
        if (text.EndsWith(' ') || text.EnumerateRunes().Any(rune => Rune.IsControl(rune) || rune == Rune.ReplacementChar))
        {
            return Encoded.Refused("Expected text in UTF-8, without control characters and without a space at its end.");
        }

        var bytes = new byte[2 * point.Length];
        if (!Encoding.UTF8.TryGetBytes(text, bytes, out _))
        {
            return Encoded.Refused($"The text has {Encoding.UTF8.GetByteCount(text)} bytes, and the value holds {bytes.Length}.");
        }

        point.Reorder(bytes);
        return new(bytes);
    }

    private static Encoded EncodeNumber(Point point, object number, byte[] present)
    {
        if (ProblemWithLimits(point, number) is { } problem)
        {
            return Encoded.Refused(problem);
        }

        var power = point.Exponent is { } address ? (short)RegisterAt(point, address, present) : 0;
        if (Math.Abs(power) > LargestPower)
        {
            return Encoded.Refused($"The device's exponent is {power}, and must be from -{LargestPower} to {LargestPower}.");
        }

        var patterns = RangeOf(point.Type) is { } range ? WholesNear(point, number, power, range) : FloatsNear(point, number, power);
        if (patterns.Length == 0)
        {
            return Encoded.Refused($"It is outside the range of the value's type, {point.Type.ToString().ToLowerInvariant()}.");
        }

        foreach (var bytes in patterns.Select(bits => BytesOf(point, bits)))
        {
            byte[] data = [.. present];
            bytes.CopyTo(data, 2 * (point.Address - point.Request.Address));
            if (PointDecoder.DecodeUnnamed(point, point.Request, data) is not { } rounded)
            {
                return Encoded.Refused("It would be written as a pattern that means 'not available'.");
            }

            if (ProblemWithLimits(point, rounded) is null)
            {
                return IsState(point, number) && Compare(rounded, (decimal)number) != 0
                    ? Encoded.Refused("The state's number cannot be written exactly with the value's type and scale.")
                    : new(bytes);
            }
        }

        return Encoded.Refused("No number that the value's type holds is both within one step of it and within the limits.");
    }

    private static bool IsState(Point point, object number) => number is decimal exact && point.States.Keys.Any(state => state == exact);

    /// <summary>The nearest raw number and the one on the other side, or none if the type does not reach that far.</summary>
    private static ulong[] WholesNear(Point point, object number, int power, (decimal Lowest, decimal Highest) range)
    {
        var exact = number is double tiny && Math.Abs(tiny) < 1 ? (decimal)tiny : number as decimal?;
        if (RawOf(point, exact, power) is not { } raw || raw < range.Lowest || raw > range.Highest)
        {
            return [];
        }

        var nearest = Math.Round(raw, MidpointRounding.AwayFromZero);
        return [BitsOf(nearest), BitsOf(nearest < raw ? Math.Ceiling(raw) : Math.Floor(raw))];

        static ulong BitsOf(decimal whole) => whole < 0 ? unchecked((ulong)(long)whole) : (ulong)whole;
    }

    /// <summary>The nearest raw number and its two neighbours, or none if the type does not reach that far.</summary>
    private static ulong[] FloatsNear(Point point, object number, int power)
    {
        var raw = RawOf(point, number as decimal?, power) is { } exact && Math.Abs((double)exact) >= SmallestDecimal
            ? DoubleOf(exact)
            : (DoubleOf(number) - DoubleOf(point.Offset)) / DoubleOf(point.Scale) / Math.Pow(10, power);
        if (point.Type == PointType.Float64)
        {
            double[] doubles = double.IsFinite(raw) ? [raw, Math.BitDecrement(raw), Math.BitIncrement(raw)] : [];
            return Array.ConvertAll(doubles, BitConverter.DoubleToUInt64Bits);
        }

        var single = (float)raw;
        float[] singles = float.IsFinite(single) ? [single, MathF.BitDecrement(single), MathF.BitIncrement(single)] : [];
        return Array.ConvertAll(singles, each => (ulong)BitConverter.SingleToUInt32Bits(each));
    }

    /// <summary>Undoes the point's offset, scale and exponent. Null if the result is too large for a decimal.</summary>
    private static decimal? RawOf(Point point, decimal? number, int power)
    {
        var factor = (decimal)Math.Pow(10, Math.Abs(power));
        try
        {
            var unscaled = (number - point.Offset) / point.Scale;
            return power > 0 ? unscaled / factor : unscaled * factor;
        }
        catch (OverflowException)
        {
            return null;
        }
    }

    private static int Compare(object number, decimal other) =>
        number is decimal exact ? exact.CompareTo(other) : DoubleOf(number).CompareTo(DoubleOf(other));

    /// <summary>A decimal is converted by way of its digits, because a cast does not always give the nearest double.</summary>
    private static double DoubleOf(object number) => number is decimal exact
        ? double.Parse(exact.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        : (double)number;

    private static ushort RegisterAt(Point point, int address, byte[] present)
    {
        var bytes = present.AsSpan(2 * (address - point.Request.Address), 2).ToArray();
        point.Reorder(bytes);
        return BinaryPrimitives.ReadUInt16BigEndian(bytes);
    }

    private static byte[] BytesOf(Point point, ulong bits)
    {
        var all = new byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64BigEndian(all, bits);
        var bytes = all[^(2 * point.Count)..];
        point.Reorder(bytes);
        return bytes;
    }
}
