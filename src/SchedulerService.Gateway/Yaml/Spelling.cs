namespace SchedulerService.Gateway.Yaml;

/// <summary>Makes the ways to write one of our own words equal. Users' names, such as those of models, are never folded.</summary>
internal static class Spelling
{
    /// <summary>Gives <c>mininterval</c> for <c>MIN_INTERVAL</c>, <c>min-interval</c> and <c>Min Interval</c>.</summary>
    public static string Fold(string word) => word.ToLowerInvariant().Replace("_", "").Replace("-", "").Replace(" ", "");
}
