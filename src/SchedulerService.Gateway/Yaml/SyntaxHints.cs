using System.Text.RegularExpressions;

namespace SchedulerService.Gateway.Yaml;

/// <summary>Names the likely cause of text that is not YAML. No hint quotes the file, since the line may hold a password.</summary>
internal static partial class SyntaxHints
{
    /// <summary>How many earlier lines are searched for the cause, since the parser may notice a mistake only on a later line.</summary>
    private const int LinesLookedBack = 2;
    private const int LongestLine = 2000;

    private static readonly (Regex Sign, string Hint)[] Causes =
    [
        (TabInIndentation(), "Indent with spaces, not tabs."),
        (OddSpace(), "The line has a no-break space, as text from a web page often does. Type plain spaces in its place."),
        (UnquotedVariable(), "Inside { } or [ ], a value with ${NAME} needs quotes around it: \"${NAME}\"."),
        (UnquotedIPv6(), "An IPv6 address needs quotes around it: \"[::1]:502\"."),
        (ColonWithoutSpace(), "A key needs a colon and then a space, as in 'unit: 2'."),
        (UnquotedSign(), "A value that starts with one of @ ` % ! & * needs quotes around it. An alias needs its anchor above it."),
        (SecondColon(), "A value with a colon and a space in it needs quotes around it."),
    ];

    /// <summary>Returns the line that probably holds the cause, and what to do about it.</summary>
    public static (int Line, string Hint) For(string text, int line, string complaint)
    {
        if (complaint.Contains("escape", StringComparison.Ordinal) || complaint.Contains("hexadecimal", StringComparison.Ordinal))
        {
            return (line, "In double quotes a backslash starts an escape. Put a Windows path in single quotes.");
        }

        var near = text.ReplaceLineEndings("\n").Split('\n').Select((content, place) => (Line: place + 1, Content: content))
            .Take(line).Where(each => !IsBlankOrComment().IsMatch(each.Content)).TakeLast(LinesLookedBack + 1).Reverse();
        foreach (var (number, content) in near)
        {
            var outsideQuotes = QuotedOrComment().Replace(content[..Math.Min(content.Length, LongestLine)], "''");
            foreach (var (sign, hint) in Causes)
            {
                if (sign.IsMatch(outsideQuotes))
                {
                    return (number, hint);
                }
            }
        }

        return (line, "Check the indentation, the commas and the brackets, and put quotes around odd text.");
    }

    [GeneratedRegex(@"^\s*(#|$)")]
    private static partial Regex IsBlankOrComment();

    [GeneratedRegex(@"""[^""]*""|'[^']*'|\s#.*")]
    private static partial Regex QuotedOrComment();

    [GeneratedRegex(@"^[ -]*\t")]
    private static partial Regex TabInIndentation();

    [GeneratedRegex(@"(^[ -]*|:)[\u00A0\u2007\u202F]")]
    private static partial Regex OddSpace();

    [GeneratedRegex(@"(?<!\$)[{\[,].*\$\{|\$\{\w+\}\s*[,}\]]")]
    private static partial Regex UnquotedVariable();

    [GeneratedRegex(@":\s+\[[0-9A-Fa-f]*:[^\]\s]*\]:|[{,].*//[^\s\[]*\[[0-9A-Fa-f]*:")]
    private static partial Regex UnquotedIPv6();

    [GeneratedRegex(@"^[ -]*[A-Za-z_]+(:\S|\s*=)")]
    private static partial Regex ColonWithoutSpace();

    [GeneratedRegex(@":\s+[@`%]|(password|label|id):\s+[!&*]")]
    private static partial Regex UnquotedSign();

    [GeneratedRegex(@"^[ -]*\w+:\s+[^\s{\[&][^{]*:\s")]
    private static partial Regex SecondColon();
}
