namespace SchedulerService.Gateway.Modbus;

/// <summary>A way to put a request into bytes, and to tell its reply from everything else that arrives.</summary>
internal interface IFraming
{
    /// <summary>Whether it is still unknown if the adapter sends each request back.</summary>
    bool MayEchoUnnoticed { get; }

    /// <summary>Makes the frame for a request, whose reply <see cref="FindReply"/> looks for from then on.</summary>
    byte[] Begin(byte unit, IRequest request);

    /// <param name="bytes">All that has arrived since the request.</param>
    /// <param name="isOver">Whether the wait has ended, so that a frame which is not yet whole never will be.</param>
    Heard FindReply(ReadOnlySpan<byte> bytes, bool isOver);

    /// <summary>Sorts the bytes that arrived while no reply was awaited into late replies and noise.</summary>
    Heard FindStrays(ReadOnlySpan<byte> bytes);
}
