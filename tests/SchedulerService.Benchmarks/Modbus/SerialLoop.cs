using System.Buffers.Binary;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Benchmarks.Modbus;

/// <summary>The loop that people write: each unit in turn, with one time-out, and the standard's silence between frames.</summary>
internal sealed class SerialLoop : IDisposable
{
    private const int FailuresUntilRest = 2;

    private readonly CancellationTokenSource _stopping = new();
    private readonly Dictionary<(int Unit, ReadRequest Block), Moment> _due = [];
    private readonly SerialLine _line;
    private readonly Settings _settings;
    private readonly Thread _thread;

    public SerialLoop(SerialLine line, Settings settings)
    {
        _line = line;
        _settings = settings;
        _thread = new Thread(Run);
        _thread.Start();
    }

    public void Dispose()
    {
        _stopping.Cancel();
        _thread.Join();
        _stopping.Dispose();
    }

    private void Run()
    {
        using var wire = _line.Route.Open(CancellationToken.None);
        var failures = new int[_line.Kind.Units + 1];
        var restsUntil = new Moment[_line.Kind.Units + 1];
        while (!_stopping.IsCancellationRequested)
        {
            var slowLeft = _settings.SpreadsSlowBlocks ? 1 : int.MaxValue;
            foreach (var unit in _line.Kind.All.Where(unit => restsUntil[unit].HasPassed))
            {
                failures[unit] = Read(wire, unit, LineKind.Fast) ? 0 : failures[unit] + 1;
                if (failures[unit] >= FailuresUntilRest)
                {
                    restsUntil[unit] = Moment.Now + TimeSpan.FromSeconds(_settings.RestSeconds);
                }

                foreach (var block in _line.Kind.Slow.Where(block => _due.GetValueOrDefault((unit, block)).HasPassed).Take(slowLeft))
                {
                    Read(wire, unit, block);
                    _due[(unit, block)] = _settings.SpreadsSlowBlocks ? Moment.Now + LineKind.SlowEvery : default;
                    slowLeft--;
                }
            }
        }
    }

    private bool Read(Wire wire, int unit, ReadRequest request)
    {
        while (wire.Receive(wire.LastHeard + _line.Route.FrameGap, CancellationToken.None))
        {
            // What is left of an earlier reply is thrown away.
        }

        wire.Discard(wire.Received.Length);
        wire.Send(RtuFrame.Of((byte)unit, request.ToPdu()));
        while (wire.Received.Length < RtuFrame.ShortestReply + request.DataBytes)
        {
            if (!wire.Receive(Moment.Now + TimeSpan.FromMilliseconds(_settings.TimeoutMs), CancellationToken.None))
            {
                return false;
            }
        }

        var isRight = wire.Received[0] == unit && RtuFrame.IntactReplyAt(wire.Received) > 0;
        if (isRight)
        {
            _line.Note(unit, request.Address, BinaryPrimitives.ReadUInt32BigEndian(wire.Received[3..]));
        }

        return isRight;
    }

    /// <param name="TimeoutMs">The wait for each byte of a reply.</param>
    /// <param name="RestSeconds">How long a unit is left out after two failures in a row.</param>
    /// <param name="SpreadsSlowBlocks">Whether a round has only one slow block, and that only when it is due.</param>
    public sealed record Settings(int TimeoutMs, int RestSeconds, bool SpreadsSlowBlocks = true);
}
