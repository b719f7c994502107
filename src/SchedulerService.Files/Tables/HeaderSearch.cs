using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>A line near the top, as it would be split if it were the header.</summary>
/// <param name="Line">Its number.</param>
/// <param name="Cells">Its cells.</param>
/// <param name="Separator">The separator at which the line was split.</param>
/// <param name="Start">Its place in the text.</param>
internal sealed record HeaderLine(int Line, string[] Cells, char Separator = ',', int Start = 0)
{
    /// <summary>How many of the columns that the reader looks for are in this line.</summary>
    public int Known { get; init; }
}

/// <summary>Finds the header, which may be below a title, and checks the rows against it.</summary>
internal static class HeaderSearch
{
    public const int MaxTitleLines = 30;

    /// <summary>Returns the line that has the most known columns. If no line has any, it returns the first of the widest lines.</summary>
    public static HeaderLine? Best(IReadOnlyList<HeaderLine> lines, TableShape shape) =>
        Best(lines, shape.Marks) ?? Best(lines, shape.Others) ?? lines.MaxBy(line => line.Cells.Length);

    /// <summary>Drops repeats of the header, as joined files have, and refuses cells that belong to no column.</summary>
    public static IEnumerable<Row> Below(Row header, IEnumerable<Row> rows)
    {
        var width = Array.FindLastIndex(header.Cells, cell => cell.Length > 0) + 1;
        foreach (var row in rows.Where(row => width == 1 || !row.Cells.AsSpan().SequenceEqual(header.Cells)))
        {
            var last = Array.FindLastIndex(row.Cells, cell => cell.Length > 0);
            if (last >= width)
            {
                throw InputException.Invalid(
                    $"row {row.Line}, column {last + 1}",
                    $"The header has only {width} columns. Put a value that holds the separator, such as a decimal comma, in quotes.");
            }

            yield return row;
        }
    }

    private static HeaderLine? Best(IReadOnlyList<HeaderLine> lines, Column[] columns)
    {
        HeaderLine? best = null;
        var firstKnown = 0;
        foreach (var line in lines)
        {
            // A row of data can look like a header, because words such as "ok" are also values. A line is therefore skipped if it has a
            // number, such as a slot or a time, below the first known column of the best header so far.
            if (best is not null && line.Line > best.Line && IsRowBelow(best, firstKnown, line))
            {
                continue;
            }

            var headings = Array.ConvertAll(line.Cells, cell => new Heading(cell.Trim(' ', '"')));
            var known = columns.Count(column => Array.Exists(headings, heading => column.FitOf(heading) is not null));
            if (known > (best?.Known ?? 0) || (known == best?.Known && IsBetterSplit(line, best)))
            {
                best = line with { Known = known };
                firstKnown = Array.FindIndex(headings, heading => Array.Exists(columns, column => column.FitOf(heading) is not null));
            }
        }

        return best;
    }

    private static bool IsRowBelow(HeaderLine header, int column, HeaderLine line) =>
        header.Cells.Length > 1 && line.Cells.Length == header.Cells.Length && line.Cells[column].Trim(' ', '"') is [>= '0' and <= '9', ..];

    private static bool IsBetterSplit(HeaderLine line, HeaderLine best) =>
        line.Cells.Length > best.Cells.Length && (line.Line == best.Line || best.Cells.Length == 1);
}
