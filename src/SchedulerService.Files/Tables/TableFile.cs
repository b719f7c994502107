using System.Text.RegularExpressions;

namespace SchedulerService.Files.Tables;

/// <summary>Reads a file as a table. Its content tells its kind, whatever its name.</summary>
internal static partial class TableFile
{
    /// <summary>The number of characters at the top of a file that are searched for JSON after a topic or a time.</summary>
    private const int Glance = 1 << 16;

    public static bool StartsAsJson(UserFile file) => JsonStart().IsMatch(file.Head);

    /// <summary>
    /// Whether the file is a stream of JSON values: more follows its first value, or a topic or a time stands before one.
    /// </summary>
    public static bool IsStreamOfJson(UserFile file) =>
        StartsAsJson(file) ? NextValue().IsMatch(file.Head) : PrefixedJson().IsMatch(file.Head);

    public static Table Read(UserFile file, TableShape shape)
    {
        shape = shape with { Marks = [.. shape.Marks, .. file.Options.NamedColumns] };
        if (file.IsWorkbook)
        {
            return WorkbookTable.Read(file, shape);
        }

        var prefixed = PrefixedJson().Match(file.Head, 0, Math.Min(file.Head.Length, Glance));
        if (StartsAsJson(file) || prefixed is { Success: true, Index: 0 })
        {
            return JsonTable.Read(file, shape);
        }

        var header = CsvTable.FindHeader(file, shape);
        return prefixed.Success && header is not { Known: > 0, Cells.Length: > 1 }
            ? JsonTable.Read(file, shape)
            : CsvTable.Read(file, header, shape);
    }

    [GeneratedRegex(@"\A[\s\uFEFF]*(?>(#|//).*\s*)*(\{|\[\s*[{\]/]|/\*)")]
    private static partial Regex JsonStart();

    [GeneratedRegex(@"\}\s*\{|\]\s*\[\s*\{")]
    private static partial Regex NextValue();

    /// <summary>A line as <c>mosquitto_sub -v</c> or a logger writes it: a topic or a time, and then the message.</summary>
    [GeneratedRegex(@"^[^{""\r\n]{1,500}[ \t]\[?\{\s*""", RegexOptions.Multiline)]
    private static partial Regex PrefixedJson();
}
