using System.Buffers;
using System.Text.RegularExpressions;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>
/// Writes users' text so that a spreadsheet neither runs it as a formula nor rounds it, and restores the text on reading.
/// </summary>
internal static partial class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    private static readonly string[] Totals = ["total", "totals", "sum", "grand total"];

    /// <summary>The text as a CSV cell. One that a spreadsheet would take for a formula gets a leading apostrophe.</summary>
    public static string Cell(string text)
    {
        text = NeedsGuard(text) ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>
    /// Removes the apostrophe that <see cref="Cell"/> adds, or the <c>="…"</c> with which other programs keep leading zeros.
    /// </summary>
    public static string Unguard(string cell) => cell switch
    {
        ['\'', ..] when NeedsGuard(cell) => cell[1..],
        ['=', '"', .. var text, '"'] => text,
        _ => cell,
    };

    public static bool IsRoundedNumber(ReadOnlySpan<char> cell) => cell.Contains('+') && RoundedNumber().IsMatch(cell);

    public static bool NamesTotal(string cell) => Choices.Find(Totals, cell.TrimEnd(':')) is not null;

    public static bool IsFormulaError(string cell) => cell is "#N/A" or "#REF!" or "#VALUE!" or "#NAME?" or "#DIV/0!";

    private static bool NeedsGuard(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is var bare && (bare is ['=' or '+' or '-' or '@', ..] || IsRoundedNumber(bare));

    [GeneratedRegex(@"^[0-9]([.,][0-9]+)?E\+[0-9]+$")]
    private static partial Regex RoundedNumber();
}
