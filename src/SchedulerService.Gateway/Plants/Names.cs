using System.Text;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>The rules for names. The service has the same limits, but a check here can show a mistake with its line.</summary>
internal static class Names
{
    /// <summary>A simulation adds this to the names of its buses and to its topic, so that it does not disturb the real ones.</summary>
    public const string SimulatedSuffix = "-simulated";

    private const int LongestCell = 64;
    private const int LongestId = 128;
    private const int LongestLabel = 500;

    /// <summary>The name of the bus that simulates this one. A long name is cut, so that the suffix fits.</summary>
    public static string OfSimulated(string bus) => bus[..Math.Min(bus.Length, LongestCell - SimulatedSuffix.Length)] + SimulatedSuffix;

    public static bool IsSimulated(string bus) => bus.EndsWith(SimulatedSuffix, StringComparison.Ordinal);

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
