using System.Buffers.Binary;

namespace SchedulerService.Gateway.Modbus;

/// <summary>
/// A write, or any other request that is not a plain read. It is sent at most once. The data of its reply is the PDU without
/// the function code.
/// </summary>
internal sealed class RawRequest(byte[] pdu) : IRequest, IEquatable<RawRequest>
{
    /// <summary>The reply to a standard write repeats the function, the address, and the value or count.</summary>
    public const int AcknowledgementLength = 5;

    private readonly byte[] _pdu = pdu;

    public byte Function => _pdu[0];

    public int? ReplyLength => IsStandardWrite(Function) ? AcknowledgementLength : null;

    /// <summary>
    /// Whether the function is known to change nothing: exception status, event counter, event log, server id, file record,
    /// FIFO queue, and device identification.
    /// </summary>
    public bool OnlyReads => _pdu is [7 or 11 or 12 or 17 or 20 or 24, ..] or [43, 14, ..];

    /// <summary>
    /// For a write of one coil or register, the read of that coil or register; otherwise null. Such a write needs special care, because
    /// its reply has the same bytes as its request.
    /// </summary>
    public ReadRequest? SingleTarget => _pdu is [5 or 6, _, _, _, _]
        ? new ReadRequest(Function == 5 ? DataTable.Coil : DataTable.Holding, Address, Count: 1)
        : null;

    private int Address => _pdu.Length >= 3 ? BinaryPrimitives.ReadUInt16BigEndian(_pdu.AsSpan(1)) : 0;

    public static bool IsStandardWrite(byte function) => function is 5 or 6 or 15 or 16;

    public byte[] ToPdu() => _pdu;

    public Reply? ReplyIn(ReadOnlySpan<byte> pdu) => pdu switch
    {
        [var function, var code] when function == (Function | ReadRequest.ExceptionFlag) => Reply.ForException(code),
        [var function, .. var data] when function == Function && (ReplyLength is null || IsAcknowledgement(pdu)) =>
            new Reply.Data(data.ToArray()),
        _ => null,
    };

    public bool LooksLike(IRequest other) =>
        other is RawRequest raw && raw.Function == Function && (ReplyLength is null || raw.Address == Address);

    public string Misfit(ReadOnlySpan<byte> pdu) => $"a reply to something else ({Heard.Show(pdu)})";

    public bool Equals(RawRequest? other) => other is not null && _pdu.AsSpan().SequenceEqual(other._pdu);

    public override bool Equals(object? obj) => Equals(obj as RawRequest);

    public override int GetHashCode() => HashCode.Combine(Function, Address, _pdu.Length);

    public override string ToString() => ReplyLength is null ? $"function {Function}" : $"function {Function} at address {Address}";

    private bool IsAcknowledgement(ReadOnlySpan<byte> pdu) =>
        pdu.Length == AcknowledgementLength && BinaryPrimitives.ReadUInt16BigEndian(pdu[1..]) == Address;
}
