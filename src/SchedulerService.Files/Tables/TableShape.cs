namespace SchedulerService.Files.Tables;

/// <summary>What a reader looks for in a file.</summary>
/// <param name="Marks">The columns by which a header is told from a title above it.</param>
/// <param name="Others">All others that it reads. They mark the header only if no line has any of the first.</param>
internal sealed record TableShape(Column[] Marks, Column[] Others)
{
    /// <summary>A JSON object with two of these is a row. One with none is taken for a wrapper around its list.</summary>
    public Column[] Keys { get; init; } = [];

    /// <summary>What an object says for all the rows in its list.</summary>
    public Column[] Shared { get; init; } = [];

    /// <summary>A log may end in mid-line. A list that does is damaged.</summary>
    public bool MayBeCut { get; init; }
}
