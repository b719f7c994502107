using System.Text.RegularExpressions;

namespace SchedulerService.Files.Tables;

/// <summary>The ways in which one id comes to be written differently.</summary>
internal static partial class IdText
{
    private const int EuiBytes = 8;

    /// <summary>
    /// Cleans an id that was copied from a web page: no-break spaces become plain ones, and invisible characters are dropped.
    /// </summary>
    public static string Clean(string id) =>
        id.AsSpan().ContainsAnyExceptInRange(' ', '~') ? Invisible().Replace(NoBreakSpace().Replace(id, " "), "").Trim() : id;

    /// <summary>Converts an EUI from base64, as Protocol Buffers write it, to hexadecimal. Any other text is returned unchanged.</summary>
    public static string FromBase64(string eui)
    {
        Span<byte> bytes = stackalloc byte[EuiBytes];
        return Convert.TryFromBase64String(eui, bytes, out var length) && length == EuiBytes ? Convert.ToHexString(bytes) : eui;
    }

    /// <summary>Returns a form that is equal for ids that differ only in case, in separators, or in a prefix such as <c>0x</c>.</summary>
    public static string Skeleton(string id) => Heading.Normalise(Prefix().Replace(id, ""));

    /// <summary>Whether the id is an EUI or a MAC address, rather than a name.</summary>
    public static bool IsAddress(string id) => Skeleton(id) is { Length: 12 or 16 } digits && digits.All(char.IsAsciiHexDigit);

    [GeneratedRegex(@"[\u00A0\u2007\u202F]")]
    private static partial Regex NoBreakSpace();

    [GeneratedRegex(@"[\u00AD\u200B\u200E\u200F\u2060\uFEFF]")]
    private static partial Regex Invisible();

    [GeneratedRegex("^(0x|eui-)", RegexOptions.IgnoreCase)]
    private static partial Regex Prefix();
}
