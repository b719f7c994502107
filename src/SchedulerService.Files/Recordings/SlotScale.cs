using SchedulerService.Core.Recordings;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Recordings;

/// <summary>A row with its slot, which counts from 1.</summary>
internal readonly record struct Placed(Entry Entry, long Slot, bool FollowsBreak)
{
    public Observation As(bool delivered) => new(Slot, delivered, FollowsBreak);
}

/// <summary>Turns a log's own slot numbers into slots from 1, in steps of one.</summary>
internal sealed class SlotScale
{
    /// <summary>
    /// The slot numbers must have this many gaps before a common factor counts as their step. Fewer gaps can share a factor by chance.
    /// </summary>
    private const int EnoughGaps = 8;

    private const long UnixTimes = 1_000_000_000;

    /// <summary>The limit for a slot number. It is far below the largest <c>long</c>, so that adding to a slot cannot overflow.</summary>
    private const long LastSlot = 1L << 60;

    private readonly long _first;
    private readonly long _step;

    /// <summary>Each device's rows must be in the order that <see cref="SlotOrder"/> gives them.</summary>
    public SlotScale(IReadOnlyList<List<Entry>> devices)
    {
        var numbers = devices.SelectMany(entries => entries).Select(entry => entry.Number);
        _first = numbers.DefaultIfEmpty().Min();
        var common = numbers.Aggregate(0L, (step, number) => CommonFactor(step, number - _first));
        var isSure = _first >= UnixTimes || numbers.Distinct().Skip(EnoughGaps).Any();
        _step = isSure ? Math.Max(1, common) : 1;
        AreTimes = _first >= UnixTimes && numbers.Distinct().Count() < (numbers.Max() - _first) / _step / 2;
    }

    /// <summary>Whether the numbers are Unix times that keep to no exact step.</summary>
    public bool AreTimes { get; }

    public string? Note => _step > 1 ? $"The slot numbers go in steps of {_step}, which are taken for one slot." : null;

    public IEnumerable<Placed> Place(List<Entry> entries)
    {
        var offset = 0L;
        var slot = 0L;
        var last = 0L;
        foreach (var entry in entries)
        {
            var hasRestarted = entry.Number < last;
            offset = hasRestarted ? slot : offset;
            slot = offset + ((entry.Number - _first) / _step) + 1;
            last = entry.Number;
            yield return slot < LastSlot
                ? new(entry, slot, hasRestarted)
                : throw InputException.OverLimit("The file spans too many slots.");
        }
    }

    private static long CommonFactor(long a, long b) => b == 0 || a == 1 ? a : CommonFactor(b, a % b);
}
