using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SchedulerService.Gateway.Yaml;

/// <summary>Writes other people's text into a plant file, so that it stays text.</summary>
internal static partial class YamlText
{
    private const int Longest = 500;

    /// <summary>Makes text safe for a value or a comment: it cannot end a line, steer a terminal, or name a variable.</summary>
    public static string Harmless(string text) =>
        string.Concat(text.EnumerateRunes().Take(Longest).Select(Shown)).Trim().Replace("${", "$ {");

    /// <summary>Quotes text for a comment.</summary>
    public static string Quote(string text) => Mistakes.Quote(Harmless(text));

    /// <summary>Puts harmless text in quotes, unless every reader of YAML takes it for that text without them.</summary>
    public static string Scalar(string text) => Plain().IsMatch(text) ? text : InQuotes(text);

    /// <summary>Puts harmless text in YAML's double quotes.</summary>
    public static string InQuotes(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private static string Shown(Rune rune) => Rune.GetUnicodeCategory(rune) switch
    {
        UnicodeCategory.Control or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator => " ",
        UnicodeCategory.Format => "",
        UnicodeCategory.PrivateUse or UnicodeCategory.OtherNotAssigned => "?",
        _ => rune == Rune.ReplacementChar ? "?" : rune.ToString(),
    };

    [GeneratedRegex(@"\A(?!(?i:null|true|false|yes|no|on|off)\z)[\p{L}°/][\w°²³ ./()+%-]*(?<! )\z", RegexOptions.CultureInvariant)]
    private static partial Regex Plain();
}
