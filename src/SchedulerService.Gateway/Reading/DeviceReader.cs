using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Reading;

/// <summary>Values that were just read, in the model's order, or why there are none.</summary>
internal sealed record Readout(IReadOnlyList<KeyValuePair<string, object?>> Values, Reply.Failure? Failure);

/// <summary>Reads one device: its fastest values at each poll, and after them the slower ones that are due.</summary>
internal sealed partial class DeviceReader
{
    private readonly List<Part> _fast;
    private readonly List<SlowPart> _slow;
    private readonly BusMaster _master;
    private readonly Clock _clock;
    private readonly ILogger _log;
    private readonly string _bus;
    private Moment? _lastPoll;
    private TimeSpan _betweenPolls;
    private Reply.Failure? _failure;

    public DeviceReader(Bus bus, Device device, BusMaster master, Clock clock, ILogger log)
    {
        var plan = BlockPlan.Of(device.Points, device.Rules.MaxRegisters, device.Rules.MaxGap);
        _fast = [.. plan.Fast.Select(block => new Part(block, clock))];
        _slow = [.. plan.Slow.Select(block => new SlowPart(block, clock))];
        _master = master;
        _clock = clock;
        _log = log;
        _bus = bus.Name;
        Device = device;
    }

    public Device Device { get; }

    public int RequestsPerPoll => _fast.Count;

    /// <summary>The fastest values that the device, though there, did not serve, each with the reason.</summary>
    public IEnumerable<(Point Point, string Reason)> Unserved =>
        from piece in _fast.SelectMany(part => part.Pieces)
        where piece.Trouble is not null
        from point in piece.Block.Points
        select (point, piece.Trouble!.Reason);

    /// <summary>If the first request goes unanswered, that ends the poll. So an absent device costs one wait.</summary>
    public async Task<Readout> ReadFastAsync(CancellationToken cancellation)
    {
        _betweenPolls = _clock.Now - _lastPoll ?? Device.ShortestInterval() ?? TimeSpan.Zero;
        _lastPoll = _clock.Now;

        var isUnwell = _failure?.Cause is Cause.Refused or Cause.Busy;
        var poll = new Poll(_master, Device, cancellation);

        // After one miss the same request comes first again, because its reply cannot be mistaken for another value.
        foreach (var part in _fast.OrderBy(part => part.Misses / 2))
        {
            await part.ReadAsync(poll, isUnwell);
        }

        var values = poll.Values;
        if (values.Count == 0 || poll.IsCutShort)
        {
            _failure = poll.Failure ?? _failure ?? new(Cause.NoAnswer, "none of its requests is answered");
            return new Readout([], _failure);
        }

        if (isUnwell)
        {
            _fast.ForEach(part => part.ForgiveRefusals());
        }

        _failure = null;
        _fast.ForEach(LogTrouble);
        return new Readout(values, Failure: null);
    }

    /// <summary>Follows a poll that was answered. Each block gives a readout of its own, so that none waits for another.</summary>
    public async IAsyncEnumerable<Readout> ReadSlowAsync(SlowPace pace, [EnumeratorCancellation] CancellationToken cancellation)
    {
        // A poll takes one slow request, or more if polls are too rare for that to keep up.
        var needed = _betweenPolls.TotalSeconds * _slow.Sum(slow => slow.Rate);
        var most = (int)Math.Min(_slow.Count, Math.Max(Math.Ceiling(needed), Math.Max(1, _betweenPolls.TotalSeconds)));
        var due = _slow.Where(slow => slow.IsDue(_betweenPolls)).OrderBy(slow => slow.Due?.SinceBoot);
        foreach (var slow in due.Where(slow => pace.HasRoom || slow.IsPressing(_betweenPolls)).Take(most))
        {
            var start = _clock.Now;
            var poll = new Poll(_master, Device, cancellation) { IsAnswered = true };
            await slow.Part.ReadAsync(poll, isUnwell: false);
            pace.Spend(_clock.Now - start, _betweenPolls);

            var values = poll.Values;
            slow.NoteRead(hasValues: values.Count > 0);
            LogTrouble(slow.Part);
            if (values.Count > 0)
            {
                yield return new Readout(values, Failure: null);
            }
            else if (poll.Failure is { Cause: not (Cause.Refused or Cause.Busy) })
            {
                yield break;
            }
        }
    }

    public void NoteReturn() => _slow.ForEach(slow => slow.NoteReturn());

    private void LogTrouble(Part part)
    {
        foreach (var piece in part.Pieces)
        {
            if (piece is { IsLasting: true, Trouble: { } trouble } && trouble.Cause != piece.Logged)
            {
                piece.Logged = trouble.Cause;
                var others = piece.Block.Points.Count - 1;
                var names = $"'{piece.Block.Points[0].Name}'" + (others > 0 ? $" and {others} more" : "");
                LogUnserved(_log, _bus, Device.Id, names, trouble.Reason.TrimEnd('.'));
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Bus}: Readings of {Device} go without {Names} for now: {Reason}.")]
    private static partial void LogUnserved(ILogger log, string bus, string device, string names, string reason);
}
