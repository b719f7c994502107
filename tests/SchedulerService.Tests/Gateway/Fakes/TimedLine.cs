using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Tests.Gateway.Fakes;

/// <summary>How one unit on a <see cref="TimedLine"/> behaves. Times are in seconds.</summary>
internal sealed record TimedUnit
{
    public static TimedUnit Healthy { get; } = new();

    public static TimedUnit Absent { get; } = new() { IsThere = _ => false };

    public Func<Random, double> Latency { get; init; } = random => 0.02 + (0.01 * random.NextDouble());

    public Func<double, bool> IsThere { get; init; } = _ => true;

    /// <summary>The share of requests that it misses.</summary>
    public double Deaf { get; init; }

    /// <summary>The share of replies with a wrong bit.</summary>
    public double Damaged { get; init; }

    /// <summary>As libmodbus does, it ignores the next frame within 0.5 s of an unanswered request to another unit.</summary>
    public bool Skips { get; init; }

    /// <summary>It drops its reply if another frame has been on the line since its request.</summary>
    public bool Yields { get; init; }
}

/// <summary>An RS-485 line with the units 1 to N, on which bytes take their time and frames that overlap are garbled.</summary>
internal sealed class TimedLine(IReadOnlyList<TimedUnit> units, Transport transport = Transport.Serial, int seed = 1) : FakeLine(transport)
{
    private const int AdapterPiece = 8;
    private const double Rounding = 1e-6;

    private readonly Random _random = new(seed);
    private readonly HashSet<byte> _thinking = [];
    private readonly List<Frame> _frames = [];
    private (byte Unit, double Until) _unanswered;

    /// <summary>When each collision began.</summary>
    public List<double> Collisions { get; } = [];

    protected override void Hear(Asked asked)
    {
        var frame = Occupy(asked.Frame.Length);
        Clock.After(asked.Frame.Length * Character, () => Consider(asked, frame));
    }

    private Frame Occupy(int length)
    {
        _frames.RemoveAll(other => other.End <= Clock.Seconds + Rounding);
        _frames.ForEach(other => other.IsGarbled = true);
        if (_frames.Count > 0)
        {
            Collisions.Add(Clock.Seconds);
        }

        _frames.Add(new Frame(Clock.Seconds + (length * Character)) { IsGarbled = _frames.Count > 0 });
        return _frames[^1];
    }

    private void Consider(Asked asked, Frame frame)
    {
        var unit = units[asked.Unit - 1];
        var isSkipped = Clock.Seconds < _unanswered.Until && _unanswered.Unit != asked.Unit;
        _unanswered = isSkipped ? default : (asked.Unit, Clock.Seconds + 0.5);
        var hears = !frame.IsGarbled && !(unit.Skips && isSkipped) && unit.IsThere(Clock.Seconds) && _random.NextDouble() >= unit.Deaf;
        if (hears && (_thinking.Add(asked.Unit) || unit.Yields))
        {
            Clock.After(unit.Latency(_random), () => Answer(asked, unit));
        }
    }

    private void Answer(Asked asked, TimedUnit unit)
    {
        _thinking.Remove(asked.Unit);
        if (unit.Yields && Requests[^1] != asked)
        {
            return;
        }

        _unanswered = default;
        var reply = RtuFrame.Of(asked.Unit, asked.Data());
        if (_random.NextDouble() < unit.Damaged)
        {
            reply[_random.Next(reply.Length)] ^= (byte)(1 << _random.Next(8));
        }

        var frame = Occupy(reply.Length);
        var end = 0;
        foreach (var piece in reply.Chunk(AdapterPiece))
        {
            end += piece.Length;
            Clock.After(end * Character, () => Deliver(frame.IsGarbled ? piece.Select(_ => (byte)_random.Next(256)) : piece));
        }
    }

    private sealed record Frame(double End)
    {
        public bool IsGarbled { get; set; }
    }
}
