namespace SchedulerService.Gateway.Timing;

/// <summary>What <see cref="Math"/> lacks for moments and lengths of time.</summary>
internal static class Times
{
    public static TimeSpan Max(TimeSpan first, TimeSpan second) => first > second ? first : second;

    public static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    public static Moment Max(Moment first, Moment second) => first > second ? first : second;

    public static Moment Min(Moment first, Moment second) => first < second ? first : second;
}
