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

    public override bool IsNetwork => false;

    /// <summary>A byte takes the standard's 11 bits on the line, or 12 with both parity and a second stop bit.</summary>
    public override TimeSpan CharacterTime =>
        TimeSpan.FromSeconds((Parity != Parity.None && StopBits == StopBits.Two ? 12.0 : 11.0) / Baud);

    public override TimeSpan FrameGap => Baud > 19_200 ? ShortestGap : 3.5 * CharacterTime;

    public override Wire Open(CancellationToken cancellation)
    {
        try
        {
            return OperatingSystem.IsLinux() ? TerminalWire.Open(Port, OpenPort) : new PortWire(OpenPort());
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new IOException($"{Port} cannot be opened: {exception.GetBaseException().Message}", exception);
        }
    }

    /// <summary>Opens the port and sets it up.</summary>
    public SerialPort OpenPort()
    {
        var port = new SerialPort();
        try
        {
            port.PortName = Port;
            port.BaudRate = Baud;
            port.Parity = IsPseudoTerminal() ? Parity.None : Parity;
            port.StopBits = StopBits;
            port.Open();
            SetPin(() => port.DtrEnable = Dtr);
            SetPin(() => port.RtsEnable = Rts);
            return port;
        }
        catch
        {
            port.Dispose();
            throw;
        }
    }

    public override string ToString() => Port;

    /// <summary>The pins are set after opening, because a port that lacks them could otherwise not be opened at all.</summary>
    private static void SetPin(Action set)
    {
        try
        {
            set();
        }
        catch (IOException)
        {
            // A virtual port has no such pin.
        }
    }

    /// <summary>A pseudo-terminal has no parity, and Linux refuses to set it.</summary>
    private bool IsPseudoTerminal()
    {
        var target = File.Exists(Port) ? File.ResolveLinkTarget(Port, returnFinalTarget: true) : null;
        return (target?.FullName ?? Port).StartsWith("/dev/pts/", StringComparison.Ordinal);
    }
}
