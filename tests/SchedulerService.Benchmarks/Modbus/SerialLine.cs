using System.Collections.Concurrent;
using System.IO.Ports;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>One of the lines of <c>line.py</c>.</summary>
/// <param name="Name">Its name there.</param>
/// <param name="Units">It has the units 1 to this.</param>
/// <param name="Leaving">The units that are away for a time or for good, which the mean age leaves out.</param>
/// <param name="Returning">Those of them that come back.</param>
/// <param name="ReturnSeconds">When they do.</param>
internal sealed record LineKind(string Name, int Units, int[] Leaving, int[] Returning, int ReturnSeconds = 0)
{
    public static LineKind Healthy { get; } = new("healthy", Units: 12, Leaving: [], Returning: []);

    public static ReadRequest Fast { get; } = new(DataTable.Holding, Address: 0, Count: 6);

    public static TimeSpan SlowEvery { get; } = TimeSpan.FromSeconds(30);

    /// <summary>The blocks that are needed only now and then.</summary>
    public ReadRequest[] Slow { get; init; } = [];

    public IEnumerable<int> All => Enumerable.Range(1, Units);
}

/// <summary>
/// A running line, and the readings that its one poller has handed on. Each block of registers starts with the time at which the
/// unit sent it, so a reading shows its own age. Times are in seconds from the first reading.
/// </summary>
internal sealed class SerialLine : IDisposable
{
    private const double MeasuredFrom = 10, MeasuredUntil = 50;

    private readonly TaskCompletionSource<Moment> _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentQueue<(int Unit, int Address, Moment Seen, double Age)> _readings = [];
    private readonly Child _process;

    private SerialLine(LineKind kind)
    {
        Kind = kind;
        _process = new Child("python3", Path.Combine(AppContext.BaseDirectory, "Modbus", "line.py"), kind.Name, Route.Port);
    }

    public TempFolder Folder { get; } = new();

    public LineKind Kind { get; }

    /// <summary>What <c>line.py</c> has printed, which is a line of JSON for each write.</summary>
    public string Output => _process.Output;

    public SerialRoute Route => new(Folder["port"], Baud: 9600, Parity.None, StopBits.One);

    /// <summary>The mean age of the fast values of the units that never leave.</summary>
    public double FastAge => Kind.All.Except(Kind.Leaving).Average(unit => AgeOf(unit, LineKind.Fast.Address));

    public double SlowAge => Kind.All.Average(unit => Kind.Slow.Average(block => AgeOf(unit, block.Address)));

    /// <summary>The longest time until a unit that came back was read. Infinite if one never was.</summary>
    public double ReturnDelay => Kind.Returning.Max(unit => ReadingsOf(unit, LineKind.Fast.Address)
        .Select(reading => reading.Seen - Kind.ReturnSeconds).FirstOrDefault(delay => delay > 0, double.PositiveInfinity));

    public static async Task<SerialLine> Start(LineKind kind)
    {
        var line = new SerialLine(kind);
        for (var tries = 0; tries < 600 && !File.Exists(line.Route.Port); tries++)
        {
            await Task.Delay(50);
        }

        return line;
    }

    /// <param name="unit">Whose reading it is.</param>
    /// <param name="address">Where its block starts.</param>
    /// <param name="clock">The block's first two registers: the system's monotonic clock in milliseconds.</param>
    public void Note(int unit, int address, uint clock)
    {
        var now = Moment.Now;
        _started.TrySetResult(now);
        _readings.Enqueue((unit, address, now, unchecked((uint)(long)now.SinceBoot.TotalMilliseconds - clock) / 1000.0));
    }

    public async Task Ended()
    {
        var length = TimeSpan.FromSeconds(MeasuredUntil);
        await (await _started.Task.WaitAsync(length) + length).WaitAsync(CancellationToken.None);
    }

    public void Dispose()
    {
        _process.Dispose();
        Folder.Dispose();
    }

    private IEnumerable<(double Seen, double Age)> ReadingsOf(int unit, int address) =>
        from reading in _readings
        where reading.Unit == unit && reading.Address == address
        select ((reading.Seen - _started.Task.Result).TotalSeconds, reading.Age);

    /// <summary>Before its first reading, a block is as old as the run.</summary>
    private double AgeOf(int unit, int address)
    {
        List<(double Seen, double Age)> readings = [(0, 0), .. ReadingsOf(unit, address), (double.PositiveInfinity, 0)];
        var area = 0.0;
        foreach (var (reading, next) in readings.Zip(readings.Skip(1)))
        {
            var from = Math.Clamp(reading.Seen, MeasuredFrom, MeasuredUntil);
            var until = Math.Clamp(next.Seen, MeasuredFrom, MeasuredUntil);
            area += (until - from) * (reading.Age + ((from + until) / 2) - reading.Seen);
        }

        return area / (MeasuredUntil - MeasuredFrom);
    }
}
