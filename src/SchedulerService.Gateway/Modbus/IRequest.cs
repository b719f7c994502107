namespace SchedulerService.Gateway.Modbus;

/// <summary>A Modbus request, which can recognize its own reply. Two requests that ask for the same thing are equal.</summary>
internal interface IRequest
{
    byte Function { get; }

    /// <summary>
    /// The length of the reply's PDU (its function code and data) if the request is served. Null if only the device knows.
    /// </summary>
    int? ReplyLength { get; }

    byte[] ToPdu();

    /// <summary>Reads a PDU as the reply to this request. Null if it cannot be that reply.</summary>
    Reply? ReplyIn(ReadOnlySpan<byte> pdu);

    /// <summary>Whether a reply to the other request could be taken for the reply to this one.</summary>
    bool LooksLike(IRequest other);

    /// <summary>Says how a PDU differs from the reply that this request calls for.</summary>
    string Misfit(ReadOnlySpan<byte> pdu);
}
