namespace SchedulerService.Tests.Gateway.Fakes;

/// <summary>A device or converter that serves one request at a time, with a property for each bad habit. Times are in seconds.</summary>
internal sealed class QuirkyServer(Transport transport) : FakeLine(transport)
{
    private readonly Queue<Asked> _waiting = [];
    private bool _isBusy;
    private int _reads;
    private double _lastUse;

    /// <summary>The time to answer the Nth read.</summary>
    public Func<int, double> Latency { get; set; } = _ => 0.01;

    /// <summary>The reply's PDU, or null for silence.</summary>
    public Func<Asked, byte[]?> Serve { get; set; } = asked => asked.Data();

    /// <summary>Changes a whole reply, or adds bytes around it.</summary>
    public Func<byte[], byte[]> Spoil { get; set; } = frame => frame;

    /// <summary>Cuts bytes into pieces, and gives the pause after each.</summary>
    public Func<byte[], IEnumerable<(byte[] Piece, double Pause)>> Cut { get; set; } = bytes => [(bytes, 0)];

    /// <summary>Whether requests that come while it is busy are lost. The reply then goes under the last one's transaction id.</summary>
    public bool Relabels { get; set; }

    /// <summary>Whether such a reply also goes under the last request's unit id.</summary>
    public bool RelabelsUnit { get; set; }

    /// <summary>After this long it sends exception 0x0B, and still passes the late reply on if another request has come.</summary>
    public double GiveUp { get; set; } = double.PositiveInfinity;

    public bool Echoes { get; set; }

    /// <summary>For this long after a connection is made, requests are ignored.</summary>
    public double Deaf { get; set; }

    /// <summary>It closes a connection that has been idle for this long.</summary>
    public double? IdleClose { get; set; }

    protected override void Hear(Asked asked)
    {
        _lastUse = Clock.Seconds;
        if (IdleClose is { } idle)
        {
            Clock.After(idle, () => HangUpIfUnusedSince(asked.At));
        }

        if (Clock.Seconds >= OpenedAt + Deaf)
        {
            _waiting.Enqueue(asked);
            ServeNext();
        }
    }

    private void HangUpIfUnusedSince(double time)
    {
        if (_lastUse <= time)
        {
            HangUp();
        }
    }

    private void ServeNext()
    {
        if (_isBusy || !_waiting.TryDequeue(out var asked))
        {
            return;
        }

        _isBusy = true;
        var latency = Latency(++_reads);
        if (latency > GiveUp)
        {
            Clock.After(GiveUp, () => Deliver(asked.Framed(asked.Exception(0x0B))));
        }

        Clock.After(Send(Echoes ? asked.Frame : []) + latency, () => Answer(asked, hasGivenUp: latency > GiveUp));
    }

    private void Answer(Asked asked, bool hasGivenUp)
    {
        var label = hasGivenUp ? null : asked;
        while (Relabels && _waiting.TryDequeue(out var later))
        {
            label = later;
        }

        var unit = RelabelsUnit ? label?.Unit : asked.Unit;
        var time = label is not null && Serve(asked) is { } pdu ? Send(Spoil(label.Framed(pdu, unit))) : 0;
        Clock.After(time, () =>
        {
            _isBusy = false;
            ServeNext();
        });
    }

    /// <summary>Returns how long the sending takes.</summary>
    private double Send(byte[] bytes)
    {
        var time = 0.0;
        foreach (var (piece, pause) in Cut(bytes))
        {
            Clock.After(time, () => Deliver(piece));
            time += pause;
        }

        return time;
    }
}
