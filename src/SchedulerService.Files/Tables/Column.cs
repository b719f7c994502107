namespace SchedulerService.Files.Tables;

/// <summary>
/// A column that a reader understands, by the headers it goes by. The first is its name, and earlier ones are preferred.
/// One with dots is the end of a path, in which <c>*</c> stands for any step.
/// </summary>
internal sealed class Column(params string[] headers)
{
    private readonly string[][] _paths = Array.ConvertAll(headers, header => header.Split('.'));
    private readonly string[] _wholes = Array.ConvertAll(headers, header => header.Replace(".", "", StringComparison.Ordinal));

    public static Column None { get; } = new();

    public string Name => headers[0];

    public string[] Headers => headers;

    /// <summary>Whether a plain name also matches the last step of a path.</summary>
    public bool AtAnyDepth { get; init; }

    public static Column Nested(params string[] headers) => new(headers) { AtAnyDepth = true };

    /// <summary>The column that a user has named.</summary>
    public static Column Named(string header)
    {
        var heading = new Heading(header);
        return Nested(heading.Whole, string.Join('.', heading.Steps));
    }

    /// <summary>How well a heading fits, where less is better. Null if it does not.</summary>
    public Fit? FitOf(Heading heading)
    {
        for (var name = 0; name < headers.Length; name++)
        {
            if (heading.Whole == _wholes[name])
            {
                return new(IsInPayload: false, name, Depth: 0);
            }

            var isPath = _paths[name].Length > 1;
            if ((isPath || (AtAnyDepth && !heading.IsAside)) && EndsWith(heading.Steps, _paths[name]))
            {
                return new(!isPath && heading.IsInPayload, name, heading.Steps.Length);
            }
        }

        return null;
    }

    private static bool EndsWith(string[] steps, string[] path) =>
        steps.Length >= path.Length && steps[^path.Length..].Zip(path).All(pair => pair.Second == "*" || pair.First == pair.Second);

    internal readonly record struct Fit(bool IsInPayload, int Name, int Depth);
}
