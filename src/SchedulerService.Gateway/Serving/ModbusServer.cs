using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>The Modbus TCP server of one shared bus. It admits the clients that the file allows, up to a limit.</summary>
internal sealed partial class ModbusServer : IDisposable
{
    public const int MostConnections = 128;

    private static readonly TimeSpan BetweenSweeps = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan BetweenWarnings = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<ClientConnection, Socket> _clients = [];
    private readonly ConcurrentDictionary<string, Moment> _warned = [];
    private readonly TcpListener _listener;
    private readonly SharedBus _shared;
    private readonly ILogger _log;
    private readonly Serve _serve;
    private readonly string _bus;

    /// <exception cref="IOException">The address cannot be listened on.</exception>
    public ModbusServer(string bus, Serve serve, SharedBus shared, ILogger log)
    {
        _bus = bus;
        _serve = serve;
        _shared = shared;
        _log = log;
        _listener = new TcpListener(serve.Listen);
        try
        {
            _listener.Start();
        }
        catch (SocketException exception)
        {
            _listener.Dispose();
            var isLowPort = exception.SocketErrorCode == SocketError.AccessDenied;
            var hint = isLowPort ? " A port below 1024 needs special rights, so choose one such as 5502." : "";
            throw new IOException($"{bus}: 'serve' cannot listen on {serve.Listen}: {exception.Message}.{hint}", exception);
        }
    }

    public IPEndPoint Address => (IPEndPoint)_listener.LocalEndpoint;

    public Task RunAsync(CancellationToken stopping)
    {
        LogListening(_log, _bus, Address, _serve.Writes ? "read and write" : "only read");
        return Task.WhenAll(AcceptAsync(stopping), SweepAsync(stopping));
    }

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAsync(CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                Admit(await _listener.AcceptSocketAsync(stopping), stopping);
            }
            catch (SocketException exception)
            {
                // The client has gone already, or the process is out of file descriptors for now.
                Warn("accept", $"A client could not be accepted: {exception.Message}.");
                await Task.Delay(TimeSpan.FromMilliseconds(50), stopping);
            }
        }
    }

    private void Admit(Socket socket, CancellationToken stopping)
    {
        var client = ((IPEndPoint)socket.RemoteEndPoint!).Address;
        if (!_serve.Admits(client))
        {
            Warn("allow", $"The client {client} was turned away, because 'allow' does not list it.");
            socket.Dispose();
            return;
        }

        if (_clients.Count >= MostConnections)
        {
            CloseIdlest();
        }

        socket.NoDelay = true;
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        var connection = new ClientConnection(new NetworkStream(socket), client.ToString(), _shared.AnswerAsync);
        _clients[connection] = socket;
        _ = Task.Run(() => ServeAsync(connection, socket, client, stopping), CancellationToken.None);
    }

    /// <summary>
    /// Closes the connection that has been idle longest, so that forgotten connections cannot shut out a new client. One that has never
    /// sent a request goes first.
    /// </summary>
    private void CloseIdlest()
    {
        var idlest = _clients.Keys.MinBy(connection => (connection.HasAsked, connection.LastUse));
        if (idlest is not null && _clients.TryRemove(idlest, out var socket))
        {
            Warn("connections", $"There are {MostConnections} clients, which is the limit, so the one that was idle longest is closed.");
            socket.Dispose();
        }
    }

    private async Task ServeAsync(ClientConnection connection, Socket socket, IPAddress client, CancellationToken stopping)
    {
        try
        {
            await connection.RunAsync(stopping);
            if (connection.IsGarbled)
            {
                Warn("garbled", $"The client {client} was cut off, because it does not speak Modbus TCP. Is it set to RTU over TCP?");
            }
        }
        catch (Exception exception)
        {
            LogFault(_log, _bus, exception);
        }
        finally
        {
            _clients.TryRemove(connection, out _);
            socket.Dispose();
        }
    }

    private async Task SweepAsync(CancellationToken stopping)
    {
        var hasOverflowed = false;
        using var timer = new PeriodicTimer(BetweenSweeps);
        while (await timer.WaitForNextTickAsync(stopping))
        {
            _shared.Demand.Sweep();
            if (_shared.Demand.HasOverflowed && !hasOverflowed)
            {
                hasOverflowed = true;
                var limits = $"{UnitWishes.Most} for a unit and {Demand.MostLearned} for the bus";
                Warn("learned", $"Clients ask for more requests than are learned ({limits}). The others are passed on each time.");
            }
        }
    }

    /// <summary>Logs each kind of warning at most once in ten minutes, so that a client that keeps trying does not fill the log.</summary>
    private void Warn(string kind, string text)
    {
        if (!_warned.TryGetValue(kind, out var last) || last.Elapsed > BetweenWarnings)
        {
            _warned[kind] = Moment.Now;
            LogWarning(_log, _bus, text);
        }
    }

    [LoggerMessage(LogLevel.Information, "{Bus}: The bus is shared at {Address}. Clients may {Rights}.")]
    private static partial void LogListening(ILogger log, string bus, IPEndPoint address, string rights);

    [LoggerMessage(LogLevel.Warning, "{Bus}: {Text}")]
    private static partial void LogWarning(ILogger log, string bus, string text);

    [LoggerMessage(LogLevel.Error, "{Bus}: A client's connection has failed.")]
    private static partial void LogFault(ILogger log, string bus, Exception exception);
}
