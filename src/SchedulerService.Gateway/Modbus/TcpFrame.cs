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
    /// The length of the reply that starts with these bytes, or 0 if no reply can start so. Where possible, the length is taken from
    /// the PDU, because devices get the header's length field wrong far more often than the count of their data bytes. Besides the
    /// standard reads and writes, only the function that was asked for is recognized.
    /// </summary>
    public static int ReplyLength(ReadOnlySpan<byte> start, byte asked) => start switch
    {
        [_, _, _, _, 0, 0, ..] => 0,
        [_, _, 0, 0, _, _, _, > ReadRequest.ExceptionFlag, _, ..] => ShortestReply,
        [_, _, 0, 0, _, _, _, >= 1 and <= 4, <= 250, ..] => ShortestReply + start[HeaderLength + 1],
        [_, _, 0, 0, _, _, _, var function, ..] when RawRequest.IsStandardWrite(function) =>
            HeaderLength + RawRequest.AcknowledgementLength,
        [_, _, 0, 0, 0, >= 3 and <= 254, _, > 4 and var function, ..] when function == asked => HeaderLength - 1 + start[5],
        _ => 0,
    };
}
