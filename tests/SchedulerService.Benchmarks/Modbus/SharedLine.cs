using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>A plain Modbus TCP client that shares a line through the gateway, whose file names no device and no register.</summary>
internal sealed class SharedLine : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly List<double> _answerMs = [];
    private readonly SerialLine _line;
    private readonly Child _gateway;
    private readonly Thread _client;

    public SharedLine(SerialLine line)
    {
        _line = line;
        var file = line.Folder.Write("plant.yaml", $$"""
            buses:
              - name: hall
                serial: { port: {{line.Route.Port}}, baud: 9600, parity: none, stopBits: 1 }
                serve: { listen: "127.0.0.1:0" }
            """);
        string[] flags = ["--urls", "http://127.0.0.1:0", "--data-dir", line.Folder["data"]];
        _gateway = new("dotnet", [ServiceProcess.Executable, "poll", file, .. flags]);
        _client = new Thread(Run);
        _client.Start();
    }

    /// <summary>The median time until the client had data. Read it once this is disposed of.</summary>
    public double MedianAnswerMs => _answerMs.Order().ElementAt(_answerMs.Count / 2);

    public void Dispose()
    {
        _stopping.Cancel();
        _client.Join();
        _gateway.Dispose();
        _stopping.Dispose();
    }

    /// <summary>It asks each unit in turn, with a time-out of 1 s, and a pause of 1 ms so that it does not fill a core.</summary>
    private void Run()
    {
        var port = _gateway.Printed(@"shared at [\d.]+:(\d+)").Result.Groups[1].Value;
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.Connect(IPAddress.Loopback, int.Parse(port, CultureInfo.InvariantCulture));
        for (var poll = 0; !_stopping.IsCancellationRequested; poll++)
        {
            var unit = (byte)(1 + (poll % _line.Kind.Units));
            var start = Moment.Now;
            socket.Send(TcpFrame.Of((ushort)poll, unit, LineKind.Fast.ToPdu()));
            if (Receive(socket, (ushort)poll) is { } clock)
            {
                _answerMs.Add(start.Elapsed.TotalMilliseconds);
                _line.Note(unit, LineKind.Fast.Address, clock);
            }

            Thread.Sleep(1);
        }
    }

    private static uint? Receive(Socket socket, ushort transaction)
    {
        var bytes = new byte[256];
        while (socket.Poll(TimeSpan.FromSeconds(1), SelectMode.SelectRead) && socket.Receive(bytes.AsSpan(..TcpFrame.HeaderLength)) > 0)
        {
            socket.Receive(bytes.AsSpan(TcpFrame.HeaderLength, bytes[5] - 1));
            var frame = new TcpFrame(bytes);
            if (frame.Transaction == transaction)
            {
                return frame.IsException ? null : BinaryPrimitives.ReadUInt32BigEndian(frame.Pdu[2..]);
            }
        }

        return null;
    }
}
