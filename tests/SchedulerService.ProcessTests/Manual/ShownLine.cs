using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Manual;

/// <summary>A line of output that a page shows. The sign … stands for any text, and the width of a gap does not count.</summary>
/// <param name="Text">The line.</param>
/// <param name="IsSample">Whether its numbers differ from run to run, as measured values and times do.</param>
internal sealed partial record ShownLine(string Text, bool IsSample)
{
    public bool IsIn(string output)
    {
        var pattern = string.Join(".*", Narrowed(Text).Split('…').Select(PatternOf));
        return output.Split('\n').Any(line => Regex.IsMatch(Narrowed(line), $"^{pattern}$"));
    }

    private static string Narrowed(string line) => Gap().Replace(line.Trim(), " ");

    private string PatternOf(string part) =>
        IsSample ? string.Join(Number().ToString(), Number().Split(part).Select(Regex.Escape)) : Regex.Escape(part);

    [GeneratedRegex(@"\s+")]
    private static partial Regex Gap();

    [GeneratedRegex(@"\d+(?:\.\d+)?")]
    private static partial Regex Number();
}
