namespace SchedulerService.Files.Tables;

/// <summary>
/// A column that a reader understands, and the headers that it may have. The first header is the column's name, and earlier headers are
/// preferred. A header with dots matches the end of a JSON path, and <c>*</c> in it stands for any one step.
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

    /// <summary>Returns how well a heading fits this column, where less is better, or null if it does not fit.</summary>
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
