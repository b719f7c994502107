using System.Text;

namespace SchedulerService.Input;

/// <summary>A gateway's own words, such as the reason why a poll failed.</summary>
internal static class GatewayText
{
    public const int MaxLength = 200;

    /// <summary>Text that is too long is cut and not refused, because the report that carries it still has to count.</summary>
    public static string Shorten(string text)
    {
        if (text.Length <= MaxLength || !text.EnumerateRunes().Skip(MaxLength).Any())
        {
            return text;
        }

        return string.Concat(text.EnumerateRunes().Take(MaxLength - 1)) + "…";
    }

    /// <summary>Replaces the characters that a terminal or a reader of the log would act on.</summary>
    public static string ForLog(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 ? new Rune(' ') : rune));
}
