using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Latest;

/// <summary>What has come of the reads of one unit.</summary>
/// <param name="Answered">The reads that it has served.</param>
/// <param name="Failed">The others, by their cause.</param>
/// <param name="AnswerTime">The median time from a request to the end of its reply, over the latest reads. Null before the first.</param>
internal sealed record UnitTally(long Answered, Dictionary<Cause, long> Failed, TimeSpan? AnswerTime);

/// <summary>Counts the reads of a bus by unit, whoever asked for them. Any thread may use it.</summary>
internal sealed class UnitTallies
{
    private readonly Lock _lock = new();
    private readonly Dictionary<byte, Counts> _units = [];

    public UnitTallies(BusMaster master, Clock clock) => master.HasRead += (unit, _, reply) => Note(unit, reply, clock.Now);

    public UnitTally Of(byte unit)
    {
        lock (_lock)
        {
            var counts = _units.GetValueOrDefault(unit) ?? new();
            return new(counts.Answered, new(counts.Failed), counts.Times.Count > 0 ? counts.Times.Median : null);
        }
    }

    private void Note(byte unit, Reply reply, Moment now)
    {
        lock (_lock)
        {
            var counts = _units[unit] = _units.GetValueOrDefault(unit) ?? new();
            if (reply is Reply.Data data)
            {
                counts.Answered++;
                counts.Times.Add(now - data.Asked);
            }
            else if (reply is Reply.Unserved(var cause, _))
            {
                counts.Failed[cause] = counts.Failed.GetValueOrDefault(cause) + 1;
            }
        }
    }

    private sealed class Counts
    {
        public long Answered { get; set; }

        public Dictionary<Cause, long> Failed { get; } = [];

        public Latencies Times { get; } = new();
    }
}
