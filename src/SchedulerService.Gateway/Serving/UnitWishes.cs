using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>A read that clients have asked for.</summary>
internal sealed class Wish(ReadRequest request)
{
    public ReadRequest Request => request;

    public int Asks { get; set; }

    public Moment LastAsked { get; set; }

    /// <summary>When this read last went to the unit, by itself or as part of a longer read.</summary>
    public Moment LastTried { get; set; }

    public bool WasServed { get; set; }

    /// <summary>Whether it is part of the unit's polls.</summary>
    public bool IsLearned { get; set; }
}

/// <summary>What clients want of one unit, and whether it is there.</summary>
internal sealed class UnitWishes
{
    public const int Most = 256;

    public Dictionary<ReadRequest, Wish> Wishes { get; } = [];

    public IEnumerable<Wish> Learned => Wishes.Values.Where(wish => wish.IsLearned);

    /// <summary>Any reply of the unit counts as an answer here, whoever asked for it, and even if it is a refusal.</summary>
    public Attendance Attendance { get; } = new();

    public Moment LastTried { get; set; }

    /// <summary>
    /// Finds the wish for a request, or adds one. At the limit it replaces the oldest wish that is not learned, and returns null if all
    /// are learned.
    /// </summary>
    public Wish? FindOrAdd(ReadRequest request)
    {
        if (Wishes.TryGetValue(request, out var wish))
        {
            return wish;
        }

        if (Wishes.Count == Most && Wishes.Values.Where(each => !each.IsLearned).MinBy(each => each.LastAsked.SinceBoot) is { } oldest)
        {
            Wishes.Remove(oldest.Request);
        }

        return Wishes.Count < Most ? Wishes[request] = new Wish(request) : null;
    }
}
