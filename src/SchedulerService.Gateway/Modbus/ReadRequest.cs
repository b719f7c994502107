namespace SchedulerService.Gateway.Modbus;

/// <summary>The four tables of a Modbus device. Each has the number of the function that reads it.</summary>
internal enum DataTable : byte
{
    Coil = 1,
    Discrete = 2,
    Holding = 3,
    Input = 4,
}

/// <summary>A read of neighbouring bits or registers, as in sections 6.1 to 6.4 of the Modbus application protocol.</summary>
internal readonly record struct ReadRequest(DataTable Table, int Address, int Count) : IRequest
{
    public const int MaxRegisters = 125;
    public const int MaxBits = 2000;
    public const int Addresses = 65_536;
    public const byte ExceptionFlag = 0x80;

    public byte Function => (byte)Table;

    public int? ReplyLength => 2 + DataBytes;

    public int End => Address + Count;

    public bool ReadsBits => Table is DataTable.Coil or DataTable.Discrete;

    public int DataBytes => ReadsBits ? (Count + 7) / 8 : 2 * Count;

    public byte[] ToPdu() => [(byte)Table, (byte)(Address >> 8), (byte)Address, (byte)(Count >> 8), (byte)Count];

    /// <summary>A reply does not repeat the address, so the replies to all reads of one table and length look alike.</summary>
    public bool LooksLike(IRequest other) => other is ReadRequest read && Table == read.Table && DataBytes == read.DataBytes;

    public bool Contains(ReadRequest other) => Table == other.Table && Address <= other.Address && other.End <= End;

    public override string ToString() =>
        Table.ToString().ToLowerInvariant() + (Count == 1 ? $" address {Address}" : $" addresses {Address} to {End - 1}");

    public string Misfit(ReadOnlySpan<byte> pdu) => (pdu[0] & ~ExceptionFlag) == (byte)Table
        ? $"a reply with {pdu[1]} bytes of data in place of {DataBytes}"
        : $"a reply to function {pdu[0] & ~ExceptionFlag} in place of {(byte)Table}";

    /// <summary>Reads a PDU as the reply. Null unless it has exactly the function and length that this request calls for.</summary>
    public Reply? ReplyIn(ReadOnlySpan<byte> pdu) => pdu switch
    {
        [var function, var code] when function == ((byte)Table | ExceptionFlag) => Reply.ForException(code),
        [var function, var length, .. var data] when function == (byte)Table && length == DataBytes && data.Length == length =>
            new Reply.Data(data.ToArray()),
        _ => null,
    };
}
