using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>When each unit was last written to, by anyone, whether or not it has acknowledged that. Any thread may read it.</summary>
internal sealed class WriteTimes
{
    private readonly long[] _ticks = new long[byte.MaxValue + 1];

    /// <summary>
    /// Notes a write. Over TCP the units 0 and 255 mean the device at the other end, which may have another id as well. So a write to
    /// one of them counts for every unit, and every write counts for them.
    /// </summary>
    public void Note(byte unit, Moment when)
    {
        for (var other = 0; other < _ticks.Length; other++)
        {
            if (other == unit || other is 0 or byte.MaxValue || unit is 0 or byte.MaxValue)
            {
                Volatile.Write(ref _ticks[other], when.SinceBoot.Ticks);
            }
        }
    }

    /// <summary>Whether the unit has been written to since it was asked, so that its reply may be out of date.</summary>
    public bool HasOutdated(byte unit, Moment asked) => asked.SinceBoot.Ticks < Volatile.Read(ref _ticks[unit]);
}
