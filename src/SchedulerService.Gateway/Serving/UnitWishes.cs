using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>A read that clients have asked for.</summary>
internal sealed class Wish(ReadRequest request)
{
    public ReadRequest Request => request;

    public int Asks { get; set; }

    public Moment LastAsked { get; set; }

    /// <summary>When it last went to the unit, or was covered by a longer read.</summary>
    public Moment LastTried { get; set; }

    public bool WasServed { get; set; }

    /// <summary>Whether it is part of the unit's polls.</summary>
    public bool IsLearned { get; set; }
}

/// <summary>What clients want of one unit, and whether it is there.</summary>
internal sealed class UnitWishes
{
    public const int Most = 256;

    private const int FailuresUntilOffline = 3;

    public Dictionary<ReadRequest, Wish> Wishes { get; } = [];

    public IEnumerable<Wish> Learned => Wishes.Values.Where(wish => wish.IsLearned);

    public bool HasAnswered { get; set; }

    /// <summary>The polls that have gone unanswered since its last reply to anyone.</summary>
    public int FailedPolls { get; set; }

    public Moment LastTried { get; set; }

    public bool IsOffline => FailedPolls >= (HasAnswered ? FailuresUntilOffline : 1);

    /// <summary>Null if the unit has its most wishes, and all of them are learned.</summary>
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
