using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Tables;

/// <summary>
/// Which numbers of slots since a failure get a column of a table. With a short memory all do. With a long one the
/// belief moves so slowly that most are interpolated; where it alternates, odd and even numbers each among their own kind.
/// </summary>
internal static class FailureColumns
{
    /// <summary>
    /// The slots of each column, the last being the forgotten failure; and for each number of slots, its place among the columns.
    /// </summary>
    public static (int[] Slots, float[] Places) For(Link link, double spacing)
    {
        var forgotten = FailureValues.SlotsToForget(link);
        var stride = link.Memory < 0 ? 2 : 1;
        var widestGap = spacing / -Math.Log(Math.Abs(link.Memory));
        var columns = new List<int>();
        var places = new float[forgotten];
        for (var first = 1; first <= stride; first++)
        {
            for (var slots = first; slots < forgotten;)
            {
                var gap = stride * Math.Max(1, (int)(Math.Min(spacing * slots, widestGap) / stride));
                for (var offset = 0; offset < gap && slots + offset < forgotten; offset += stride)
                {
                    places[slots + offset] = columns.Count + ((float)offset / gap);
                }

                columns.Add(slots);
                slots += gap;
            }

            columns.Add(forgotten);
        }

        return ([.. columns], places);
    }
}
