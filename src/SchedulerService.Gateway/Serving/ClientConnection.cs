using System.Threading.Channels;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>One request of a client, with the time at which it arrived.</summary>
internal sealed record ClientRequest(string Client, ushort Transaction, byte Unit, byte[] Pdu, Moment At);

/// <summary>Reads one client's requests and answers them in order. Whatever that client does, it holds up only itself.</summary>
internal sealed class ClientConnection(Stream stream, string client, Func<ClientRequest, CancellationToken, Task<byte[]>> answer)
{
    /// <summary>
    /// How many requests of one client may wait for their answers. Further ones stay unread in the connection until there is room.
    /// </summary>
    public const int MostWaiting = 64;

    /// <summary>The rest of a request, or room for a reply, must come within this time.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(30);

    private readonly Channel<ClientRequest> _waiting = Channel.CreateBounded<ClientRequest>(
        new BoundedChannelOptions(MostWaiting) { SingleReader = true, SingleWriter = true, AllowSynchronousContinuations = true });

    private long _lastUse = Moment.Now.SinceBoot.Ticks;

    /// <summary>When it connected, or last sent a whole request.</summary>
    public TimeSpan LastUse => TimeSpan.FromTicks(Volatile.Read(ref _lastUse));

    public bool HasAsked { get; private set; }

    /// <summary>Whether it was cut off for sending something that is not Modbus TCP.</summary>
    public bool IsGarbled { get; private set; }

    /// <summary>Returns when the client has gone. A client that has only stopped sending still gets its answers.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        await Task.WhenAll(UntilGoneAsync(ReadAsync, ending), UntilGoneAsync(AnswerAsync, ending));
    }

    private static async Task UntilGoneAsync(Func<CancellationToken, Task> work, CancellationTokenSource ending)
    {
        try
        {
            await work(ending.Token);
        }
        catch (Exception exception)
        {
            await ending.CancelAsync();
            if (exception is not (IOException or OperationCanceledException or ObjectDisposedException))
            {
                throw;
            }
        }
    }

    private async Task ReadAsync(CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var header = new byte[TcpFrame.HeaderLength];
        while (await stream.ReadAsync(header, cancellation) is > 0 and var count)
        {
            patience.CancelAfter(LongestStall);
            if (await ReadRestAsync(header, count, patience.Token) is not { } request)
            {
                break;
            }

            patience.CancelAfter(Timeout.InfiniteTimeSpan);
            Volatile.Write(ref _lastUse, request.At.SinceBoot.Ticks);
            HasAsked = true;
            await _waiting.Writer.WriteAsync(request, cancellation);
        }

        _waiting.Writer.Complete();
    }

    /// <summary>
    /// Reads the rest of a request. Null if the client has stopped sending, or has sent something that is not Modbus TCP.
    /// </summary>
    private async Task<ClientRequest?> ReadRestAsync(byte[] header, int count, CancellationToken cancellation)
    {
        if (!await FillAsync(header.AsMemory(count), cancellation))
        {
            return null;
        }

        if (header is not [var high, var low, 0, 0, 0, >= 2 and <= 254 and var length, var unit])
        {
            IsGarbled = true;
            return null;
        }

        var pdu = new byte[length - 1];
        return await FillAsync(pdu, cancellation) ? new ClientRequest(client, (ushort)((high << 8) | low), unit, pdu, Moment.Now) : null;
    }

    private async Task<bool> FillAsync(Memory<byte> buffer, CancellationToken cancellation) =>
        await stream.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellation) == buffer.Length;

    private async Task AnswerAsync(CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var answered = 0;
        await foreach (var request in _waiting.Reader.ReadAllAsync(cancellation))
        {
            var pdu = await answer(request, cancellation);
            patience.CancelAfter(LongestStall);
            await stream.WriteAsync(TcpFrame.Of(request.Transaction, request.Unit, pdu), patience.Token);
            patience.CancelAfter(Timeout.InfiniteTimeSpan);

            // A client that never stops sending must not keep a thread of the pool to itself.
            if (++answered % MostWaiting == 0)
            {
                await Task.Yield();
            }
        }
    }
}
