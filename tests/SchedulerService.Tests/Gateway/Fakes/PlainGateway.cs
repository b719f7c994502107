using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using SchedulerService.Gateway.Values;
using Reply = SchedulerService.Gateway.Modbus.Reply;

namespace SchedulerService.Tests.Gateway.Fakes;

/// <summary>A readout, with the times in seconds at which its poll began and at which it was ready.</summary>
internal sealed record Result(byte Unit, double Start, double At, Dictionary<string, object?> Values, Reply.Failure? Failure)
{
    public double Duration => At - Start;

    public bool IsRead => Failure is null;
}

/// <summary>The gateway's bus and readers on a fake line, with a plain round-robin in place of the scheduler.</summary>
internal sealed class PlainGateway : IDisposable, ILogger
{
    private readonly List<DeviceReader> _readers;
    private readonly FakeClock _clock;
    private readonly SlowPace _pace;

    public PlainGateway(FakeLine line, Bus bus)
    {
        bus = bus with { Route = line.Route };
        _clock = line.Clock;
        _pace = new SlowPace(_clock);
        Master = new BusMaster(bus, _clock);
        _readers = [.. bus.Devices.Select(device => new DeviceReader(bus, device, Master, _clock, this))];
    }

    /// <summary>The units 1 to N, all with the same points.</summary>
    public PlainGateway(FakeLine line, int units, IEnumerable<Point> points, PollRules? rules = null)
        : this(line, BusOf(line, units, points, rules))
    {
    }

    public BusMaster Master { get; }

    public List<Result> Results { get; } = [];

    public List<string> Logged { get; } = [];

    /// <summary>One point for each address, which is also its name.</summary>
    public static Point[] Registers(params IEnumerable<int> addresses) =>
        [.. addresses.Select(address => new Point($"{address}", DataTable.Holding, address, PointType.UInt16))];

    public static Bus BusOf(FakeLine line, int units, IEnumerable<Point> points, PollRules? rules = null)
    {
        var devices = Enumerable.Range(1, units).Select(unit => new Device($"u{unit}", (byte)unit, [.. points], rules ?? new()));
        return new Bus("hall", line.Route, TimeSpan.FromMilliseconds(5), Pause: TimeSpan.Zero, [.. devices]);
    }

    public DeviceReader Reader(int unit) => _readers.Single(reader => reader.Device.Unit == unit);

    public async Task<Result> Poll(int unit)
    {
        var (reader, start) = (Reader(unit), _clock.Seconds);
        var fast = Note(await reader.ReadFastAsync(Cancellation));
        if (fast.IsRead)
        {
            await foreach (var slow in reader.ReadSlowAsync(_pace, Cancellation))
            {
                Note(slow);
            }
        }

        return fast;

        Result Note(Readout readout)
        {
            Results.Add(new Result((byte)unit, start, _clock.Seconds, readout.Values.ToDictionary(), readout.Failure));
            return Results[^1];
        }
    }

    /// <summary>Polls in turn, as often as the first device's <c>minInterval</c> allows.</summary>
    public async Task RunUntil(double seconds)
    {
        while (_clock.Seconds < seconds)
        {
            var next = _clock.Now + (_readers[0].Device.Rules.MinInterval ?? TimeSpan.FromMilliseconds(5));
            foreach (var reader in _readers)
            {
                await Poll(reader.Device.Unit);
            }

            _clock.WaitUntil(next, Cancellation);
        }
    }

    public List<Result> Of(int unit, double from = 0) => Results.FindAll(result => result.Unit == unit && result.Start >= from);

    /// <summary>The values that are not what their unit holds at the address that is their name.</summary>
    public IEnumerable<string> WrongValues() =>
        from result in Results
        from value in result.Values
        where !Equals(value.Value, (decimal)Asked.ValueOf(result.Unit, int.Parse(value.Key, provider: null)))
        select $"Unit {result.Unit} at {result.At:F3} s: register {value.Key} = {value.Value}";

    public void Dispose() => Master.Dispose();

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Logged.Add(formatter(state, exception));
}
