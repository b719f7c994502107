using System.Text;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>The service's rules for names, checked here so that a mistake is shown with its line.</summary>
internal static class Names
{
    public const int LongestCell = 64;

    private const int LongestId = 128;
    private const int LongestLabel = 500;

    public static string? ProblemWithCell(string name)
    {
        var strays = name.EnumerateRunes().Where(rune => !IsAllowedInCell(rune)).Take(1).ToList();
        if (strays.Count == 0 && name.Length is > 0 and <= LongestCell && char.IsLetterOrDigit(name[0]))
        {
            return null;
        }

        var cause = strays is [var stray] ? $" It cannot hold {Mistakes.Quote(stray.ToString())} (U+{stray.Value:X4})." : "";
        return $"Expected up to {LongestCell} letters, digits and the signs - _ . : with a letter or digit first.{cause}";
    }

    public static string? ProblemWithId(string id) =>
        id is { Length: > 0 and <= LongestId } and not ("." or "..") && id == id.Trim() && IsOneLine(id)
            ? null
            : $"Expected 1 to {LongestId} characters on one line, with no space at either end, and not '.' or '..'.";

    public static string? ProblemWithLabel(string label) =>
        label.Length <= LongestLabel && IsOneLine(label) ? null : $"Expected up to {LongestLabel} characters on one line.";

    public static bool IsOneLine(string text) =>
        !text.EnumerateRunes().Any(rune => Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 || rune == Rune.ReplacementChar);

    private static bool IsAllowedInCell(Rune rune) => rune.IsBmp && (Rune.IsLetterOrDigit(rune) || "-_.:".Contains((char)rune.Value));
}
