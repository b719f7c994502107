using System.Buffers.Binary;

namespace SchedulerService.Gateway.Modbus;

/// <summary>An MBAP header and a PDU, as in section 3.1.3 of the Modbus TCP implementation guide.</summary>
internal readonly ref struct TcpFrame(ReadOnlySpan<byte> bytes)
{
    public const int HeaderLength = 7;
    public const int ShortestReply = HeaderLength + 2;

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public ushort Transaction => BinaryPrimitives.ReadUInt16BigEndian(_bytes);

    /// <summary>How many bytes the header says follow its length field.</summary>
    public int StatedLength => BinaryPrimitives.ReadUInt16BigEndian(_bytes[4..]);

    /// <summary>What the length field should say.</summary>
    public int TrueLength => 1 + Pdu.Length;

    public byte Unit => _bytes[HeaderLength - 1];

    public ReadOnlySpan<byte> Pdu => _bytes[HeaderLength..];

    public bool IsException => Pdu[0] >= ReadRequest.ExceptionFlag;

    public static byte[] Of(ushort transaction, byte unit, ReadOnlySpan<byte> pdu) =>
        [(byte)(transaction >> 8), (byte)transaction, 0, 0, 0, (byte)(pdu.Length + 1), unit, .. pdu];

    /// <summary>
    /// The length of the reply to a read that starts like this, or 0 if none does. It follows from the PDU, because devices
    /// get the header's length field wrong far more often than the count of their data bytes.
    /// </summary>
    public static int ReplyLength(ReadOnlySpan<byte> start) => start switch
    {
        [_, _, _, _, 0, 0, ..] => 0,
        [_, _, 0, 0, _, _, _, >= 0x81 and <= 0x84, _, ..] => ShortestReply,
        [_, _, 0, 0, _, _, _, >= 1 and <= 4, <= 250, ..] => ShortestReply + start[HeaderLength + 1],
        _ => 0,
    };
}
