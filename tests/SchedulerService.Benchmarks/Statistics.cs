namespace SchedulerService.Benchmarks;

internal static class Statistics
{
    public static double Percentile(this IEnumerable<double> values, double share)
    {
        var sorted = values.Order().ToList();
        return sorted[(int)Math.Ceiling(share * sorted.Count) - 1];
    }

    public static double Median(this IEnumerable<double> values) => values.Percentile(0.5);
}
