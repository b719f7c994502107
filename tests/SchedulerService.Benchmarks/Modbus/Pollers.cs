using System.Net;
using System.Net.Sockets;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>The pollers that are compared. Each reads two registers of every unit, as often as it can.</summary>
internal static class Pollers
{
    private const int TimeoutMs = 180;

    private static readonly int[] Units = [.. Enumerable.Range(1, TimedBus.Units)];

    public static Child RoundRobin(NetworkRoute bus, TempFolder _) =>
        new("dotnet", typeof(Pollers).Assembly.Location, "round-robin", $"{bus.Port}");

    public static Func<NetworkRoute, TempFolder, Child> Gateway(string executable, bool hasTimeout) => (bus, folder) =>
    {
        var file = folder.Write("plant.yaml", $$"""
            models: { meter: [{ name: value, table: holding, address: 0, type: uint32 }] }
            buses:
              - name: hall
                tcp: {{bus}}
                {{(hasTimeout ? $"timeout: {TimeoutMs}ms" : "")}}
                devices: [{{string.Join(", ", Units.Select(unit => $"{{ id: u{unit}, unit: {unit}, model: meter }}"))}}]
            """);
        return new("dotnet", executable, "poll", file, "--urls", "http://127.0.0.1:0", "--data-dir", folder["data"]);
    };

    /// <summary>11 ms is the shortest pause between polls that it accepts.</summary>
    public static Child Mbpoll(NetworkRoute bus, TempFolder _) =>
        new("mbpoll", "-a", $"1:{TimedBus.Units}", "-c", "2", "-l", "11", "-o", $"{TimeoutMs / 1000.0}", "-p", $"{bus.Port}", bus.Host);

    /// <summary>With a host for each unit it backs off from those that fail. Its time-out is fixed at 500 ms.</summary>
    public static Child Collectd(NetworkRoute bus, TempFolder folder)
    {
        var hosts = Units.Select(unit => $"""
            <Host "u{unit}">
              Address "{bus.Host}"
              Port "{bus.Port}"
              Interval 0.3
              <Slave {unit}>
                Collect "value"
              </Slave>
            </Host>
            """);
        var file = folder.Write("collectd.conf", $"""
            BaseDir "{folder.Path}"
            Hostname "benchmark"
            LoadPlugin modbus
            <Plugin modbus>
            <Data "value">
              RegisterBase 0
              RegisterType Uint32
              Type gauge
            </Data>
            {string.Join('\n', hosts)}
            </Plugin>

            """);
        return new("/usr/sbin/collectd", "-f", "-C", file);
    }

    /// <summary>The baseline: a blocking socket, and nothing between two requests.</summary>
    public static void RunRoundRobin(int port)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.Connect(IPAddress.Loopback, port);
        var request = new ReadRequest(DataTable.Holding, Address: 0, Count: 2).ToPdu();
        var reply = new byte[256];
        for (var poll = 0; poll < 1_000_000; poll++)
        {
            socket.Send(TcpFrame.Of((ushort)poll, (byte)Units[poll % Units.Length], request));
            if (socket.Poll(TimeSpan.FromMilliseconds(TimeoutMs), SelectMode.SelectRead))
            {
                socket.Receive(reply);
            }
        }
    }
}
