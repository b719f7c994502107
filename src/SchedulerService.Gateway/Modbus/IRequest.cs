namespace SchedulerService.Gateway.Modbus;

/// <summary>A request that knows its own reply. Two that ask the same are equal.</summary>
internal interface IRequest
{
    byte Function { get; }

    /// <summary>The length of the PDU that serves it. Null if only the device knows.</summary>
    int? ReplyLength { get; }

    byte[] ToPdu();

    /// <summary>Null unless the PDU can be the reply to this request.</summary>
    Reply? ReplyIn(ReadOnlySpan<byte> pdu);

    /// <summary>Whether a reply to the other request could be taken for the reply to this one.</summary>
    bool LooksLike(IRequest other);

    /// <summary>Says how a PDU differs from the reply that this request calls for.</summary>
    string Misfit(ReadOnlySpan<byte> pdu);
}
