using System.IO.Ports;

namespace SchedulerService.Gateway.Modbus;

/// <summary>Modbus RTU on a serial port, with eight data bits.</summary>
internal sealed record SerialRoute(string Port, int Baud, Parity Parity, StopBits StopBits) : Route
{
    /// <summary>Above 19,200 baud, Modbus over Serial Line fixes the gap at this (section 2.5.1.1).</summary>
    private static readonly TimeSpan ShortestGap = TimeSpan.FromMicroseconds(1750);

    /// <summary>Whether the DTR pin is raised. Some adapters draw their power from it.</summary>
    public bool Dtr { get; init; } = true;

    /// <summary>Whether the RTS pin is raised.</summary>
    public bool Rts { get; init; } = true;

    public override bool IsRtu => true;

    /// <summary>The standard's 11 bits, or 12 with both parity and a second stop bit.</summary>
    public override TimeSpan CharacterTime =>
        TimeSpan.FromSeconds((Parity != Parity.None && StopBits == StopBits.Two ? 12.0 : 11.0) / Baud);

    public override TimeSpan FrameGap => Baud > 19_200 ? ShortestGap : 3.5 * CharacterTime;

    public override Task<Wire> OpenAsync(CancellationToken cancellation)
    {
        var port = new SerialPort();
        try
        {
            port.PortName = Port;
            port.BaudRate = Baud;
            port.Parity = IsPseudoTerminal() ? Parity.None : Parity;
            port.StopBits = StopBits;
            port.Open();
            return Task.FromResult(new Wire(port.BaseStream, () => Close(port)));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            port.Dispose();
            throw new IOException($"{Port} cannot be opened: {exception.GetBaseException().Message}", exception);
        }
    }

    public override string ToString() => Port;

    /// <summary>Closing a port that has vanished can hang, so it happens on a thread that the bus can leave behind.</summary>
    private static void Close(SerialPort port)
    {
        var closing = Task.Factory.StartNew(port.Dispose, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task.WaitAny([closing], TimeSpan.FromMilliseconds(500));
    }

    /// <summary>One has no parity, and Linux refuses to set it.</summary>
    private bool IsPseudoTerminal()
    {
        var target = File.Exists(Port) ? File.ResolveLinkTarget(Port, returnFinalTarget: true) : null;
        return (target?.FullName ?? Port).StartsWith("/dev/pts/", StringComparison.Ordinal);
    }
}
