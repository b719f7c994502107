using SchedulerService.Core.Simulation;

namespace SchedulerService.Cli.Output;

/// <summary>Comparisons of policies as rows and as charts.</summary>
internal static class Comparisons
{
    public const string AgeTitle = "average total age (slots)";

    /// <summary>
    /// Makes a row for each policy. Users' scripts rely on the order of the columns, so a command's own columns stay ahead of the
    /// shared ones that were added later.
    /// </summary>
    public static IEnumerable<Field[]> Rows(Comparison comparison, Func<Standing, Field[]> ownFields) =>
        comparison.Standings.Select(standing => (Field[])
        [
            new("devices", comparison.Scenario.Fleet.Count),
            new("k", comparison.Scenario.K),
            new("policy", standing.Contender.Name),
            new("totalAge", standing.TotalAge, "F2"),
            new("margin", standing.Margin, "±0.00"),
            new("lowerBound", comparison.LeastTotalAge, "F2"),
            new("gapToBound", (standing.TotalAge / comparison.LeastTotalAge) - 1, "0.0%"),
            new("peakAge", standing.PeakAge, "F2"),
            new("maxAge", standing.MaxAge),
            new("pollsPerSlot", standing.PollsPerSlot, "F2"),
            .. ownFields(standing),
            new("avoidableAge", comparison.AvoidableAge(standing), "F2"),
            new("steadyAge", comparison.SteadyAge(standing), "F2"),
            new("rest", NameOf(standing.Rest)),
        ]);

    /// <summary>Plots the age against the quantity that was swept. Without a sweep, the chart shows the policies side by side.</summary>
    public static Chart Chart(string title, string xTitle, IReadOnlyList<(double X, Comparison Comparison)> sweep)
    {
        var standings = sweep[0].Comparison.Standings;
        if (sweep.Count == 1)
        {
            var bound = sweep[0].Comparison.LeastTotalAge;
            Curve[] sideBySide =
            [
                new("total age", [.. standings.Select((standing, place) => ((double)place, standing.TotalAge))]),
                new("lower bound", [(-0.5, bound), (standings.Count - 0.5, bound)], IsYardstick: true),
            ];
            return new(title, "", AgeTitle, sideBySide) { Categories = [.. standings.Select(standing => standing.Contender.Name)] };
        }

        return new(title, xTitle, AgeTitle,
        [
            .. standings.Select(standing => standing.Contender.Name)
                .Select(name => new Curve(name, [.. sweep.Select(point => (point.X, point.Comparison[name].TotalAge))])),
            new("lower bound", [.. sweep.Select(point => (point.X, point.Comparison.LeastTotalAge))], IsYardstick: true),
        ]);
    }

    private static string? NameOf(Rest? rest) => rest switch
    {
        Rest.Rounds => "rounds",
        Rest.Fixed => "fixed",
        _ => null,
    };
}
