namespace SchedulerService.Gateway.Modbus;

/// <summary>
/// Finds an RTU reply among noise, the adapter's echo of the request, and frames that answer something else. Frames are told
/// apart by their length and CRC, since USB and TCP do not keep the silences between them.
/// </summary>
internal sealed class RtuFraming : IFraming
{
    private byte[] _sent = [];
    private ReadRequest _request;
    private bool _hasEchoed;

    private byte Unit => _sent[0];

    private int ReplyLength => RtuFrame.ShortestReply + _request.DataBytes;

    public byte[] Begin(byte unit, ReadRequest request)
    {
        _request = request;
        _sent = RtuFrame.Of(unit, request.ToPdu());
        return _sent;
    }

    public Heard FindReply(ReadOnlySpan<byte> bytes, bool isOver)
    {
        var heard = new Heard();
        var next = 0;
        var isEchoOver = false;
        while (next < bytes.Length && heard.Reply is null)
        {
            var rest = bytes[next..];
            if (rest.StartsWith(_sent))
            {
                _hasEchoed = true;
                isEchoOver = true;
                next += _sent.Length;
                continue;
            }

            // The first seven bytes of an echo can be a valid reply, and so can bytes in the middle of a longer reply.
            var mayBeEcho = !isEchoOver && _sent.AsSpan().StartsWith(rest);
            if (!isOver && (mayBeEcho || IsStartOfReply(rest)))
            {
                heard.IsUnfinished = true;
                break;
            }

            var length = mayBeEcho && _hasEchoed ? 0 : RtuFrame.IntactReplyAt(rest);
            if (length == 0)
            {
                heard.Noise++;
                next++;
                continue;
            }

            Take(rest[..length], next, heard);
            next += length;
        }

        if (heard.Reply is null && heard.Noise > 0)
        {
            Describe(bytes[^heard.Noise..], heard);
        }

        return heard;
    }

    public Heard FindStrays(ReadOnlySpan<byte> bytes)
    {
        var heard = new Heard();
        var next = 0;
        while (next < bytes.Length)
        {
            var length = RtuFrame.IntactReplyAt(bytes[next..]);
            if (length > 0)
            {
                heard.Late.Add((bytes[next], next));
            }
            else
            {
                heard.Noise++;
            }

            next += Math.Max(length, 1);
        }

        return heard;
    }

    private void Take(ReadOnlySpan<byte> frame, int start, Heard heard)
    {
        var pdu = frame[1..^2];
        if (frame[0] == Unit && _request.ReplyIn(pdu) is { } reply)
        {
            heard.Reply = reply;
            heard.Place = start..(start + frame.Length);
            return;
        }

        heard.Late.Add((frame[0], start));
        heard.Instead = new(Cause.WrongReply, frame[0] == Unit ? _request.Misfit(pdu) : $"a reply from unit {frame[0]} in place of {Unit}");
    }

    private void Describe(ReadOnlySpan<byte> noise, Heard heard)
    {
        // One of the three bytes that a reply starts with may be the damaged one.
        var rightBytes = noise.Length < 3 ? 0 : Count(noise[0] == Unit, noise[1] == (byte)_request.Table, noise[2] == _request.DataBytes);
        heard.IsDamagedReply = noise.Length == ReplyLength && rightBytes >= 2;
        var what = heard.IsDamagedReply ? "a reply with a wrong CRC"
            : noise.Length < ReplyLength && rightBytes == 3 ? $"only {noise.Length} of the reply's {ReplyLength} bytes"
            : "bytes that are no reply";
        heard.Instead ??= new(Cause.Damaged, $"{what} ({Heard.Show(noise)})");

        static int Count(params ReadOnlySpan<bool> facts) => facts.Count(true);
    }

    private bool IsStartOfReply(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> data = [Unit, (byte)_request.Table, (byte)_request.DataBytes];
        ReadOnlySpan<byte> exception = [Unit, (byte)((byte)_request.Table | ReadRequest.ExceptionFlag)];
        return (bytes.Length < ReplyLength && Agree(bytes, data)) || (bytes.Length < RtuFrame.ShortestReply && Agree(bytes, exception));

        static bool Agree(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> start) => bytes.StartsWith(start) || start.StartsWith(bytes);
    }
}
