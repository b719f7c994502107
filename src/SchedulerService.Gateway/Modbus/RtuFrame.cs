using System.Buffers.Binary;

namespace SchedulerService.Gateway.Modbus;

/// <summary>A unit, a PDU and a CRC, as in section 2.5.1 of Modbus over Serial Line.</summary>
internal static class RtuFrame
{
    public const int LongestFrame = 256;
    public const int ShortestReply = 5;
    public const int ReadRequestLength = 8;

    /// <summary>The unit before the PDU, and the CRC after it.</summary>
    public const int Overhead = 3;

    public static byte[] Of(byte unit, ReadOnlySpan<byte> pdu)
    {
        byte[] frame = [unit, .. pdu, 0, 0];
        BinaryPrimitives.WriteUInt16LittleEndian(frame.AsSpan(^2), Crc(frame.AsSpan(..^2)));
        return frame;
    }

    /// <summary>The length of the intact reply to a read or a write that the bytes start with, or 0 if they start with none.</summary>
    public static int IntactReplyAt(ReadOnlySpan<byte> bytes)
    {
        var length = bytes switch
        {
            [0, ..] => 0,
            [_, > ReadRequest.ExceptionFlag, ..] => ShortestReply,
            [_, var function, ..] when RawRequest.IsStandardWrite(function) => Overhead + RawRequest.AcknowledgementLength,
            [_, >= 1 and <= 4, > 0 and <= 250, ..] => ShortestReply + bytes[2],
            _ => 0,
        };
        return length > 0 && length <= bytes.Length && IsIntact(bytes[..length]) ? length : 0;
    }

    public static bool IsIntact(ReadOnlySpan<byte> frame) => frame.Length is > Overhead and <= LongestFrame && Crc(frame) == 0;

    /// <summary>CRC-16/MODBUS. Over a whole frame, its own CRC included, it is 0.</summary>
    private static ushort Crc(ReadOnlySpan<byte> bytes)
    {
        var crc = 0xFFFF;
        foreach (var next in bytes)
        {
            crc ^= next;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc & 1) == 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
            }
        }

        return (ushort)crc;
    }
}
