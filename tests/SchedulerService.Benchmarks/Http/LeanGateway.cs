using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using SchedulerService.Core.Simulation;

namespace SchedulerService.Benchmarks.Http;

/// <summary>
/// A gateway on a bare socket. It shares the processor with the server, and a full HTTP client would cost enough to hide
/// the difference between two servers. It polls whichever ids the last answer held, so an echo keeps it going too.
/// </summary>
internal sealed class LeanGateway : IDisposable
{
    private readonly Socket _socket = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
    private readonly byte[] _head;
    private readonly byte[] _received = new byte[1 << 16];
    private readonly ArrayBufferWriter<byte> _body = new();
    private readonly ArrayBufferWriter<byte> _request = new();
    private readonly Utf8JsonWriter _json;
    private SplitMix _random = new(1);

    /// <summary>Starts from an answer of <c>GET /slot</c>.</summary>
    public LeanGateway(Uri server, string cell, byte[] schedule)
    {
        _socket.Connect(IPAddress.Loopback, server.Port);
        _head = Encoding.ASCII.GetBytes(
            $"POST /cells/{cell}/slot HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ");
        _json = new(_body);
        Prepare(schedule);
    }

    public void Slot()
    {
        _socket.Send(_request.WrittenSpan);
        var length = 0;
        while (!_received.AsSpan(0, length).EndsWith("\r\n0\r\n\r\n"u8) && !_received.AsSpan(0, length).EndsWith("]}"u8))
        {
            length += _socket.Receive(_received.AsSpan(length)) is > 0 and var count ? count : throw new IOException("The server hung up.");
        }

        var response = _received.AsSpan(0, length);
        if (!response.StartsWith("HTTP/1.1 200"u8))
        {
            throw new IOException(Encoding.UTF8.GetString(response));
        }

        Prepare(response[response.IndexOf((byte)'{')..(response.LastIndexOf((byte)'}') + 1)]);
    }

    public void Dispose()
    {
        _json.Dispose();
        _socket.Dispose();
    }

    private void Prepare(ReadOnlySpan<byte> answer)
    {
        _body.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        _json.WriteStartArray("outcomes"u8);
        var slot = 0L;
        for (var reader = new Utf8JsonReader(answer); reader.Read();)
        {
            slot = reader.TokenType == JsonTokenType.Number ? reader.GetInt64() : slot;
            if (reader.TokenType == JsonTokenType.String)
            {
                _json.WriteStartObject();
                _json.WriteString("device"u8, reader.ValueSpan);
                _json.WriteBoolean("delivered"u8, _random.NextDouble() < 0.7);
                _json.WriteEndObject();
            }
        }

        _json.WriteEndArray();
        _json.WriteNumber("slot"u8, slot);
        _json.WriteEndObject();
        _json.Flush();

        _request.ResetWrittenCount();
        _request.Write(_head);
        Encoding.ASCII.GetBytes($"{_body.WrittenCount}\r\n\r\n", _request);
        _request.Write(_body.WrittenSpan);
    }
}
