using System.Text.RegularExpressions;

namespace SchedulerService.Files.Tables;

/// <summary>The ways in which one id comes to be written differently.</summary>
internal static partial class IdText
{
    private const int EuiBytes = 8;

    /// <summary>Makes plain spaces of the no-break ones that come with text from a web page, and drops those without width.</summary>
    public static string Clean(string id) =>
        id.AsSpan().ContainsAnyExceptInRange(' ', '~') ? Invisible().Replace(NoBreakSpace().Replace(id, " "), "").Trim() : id;

    /// <summary>Protocol Buffers write an EUI in base64. Anything else stays as it is.</summary>
    public static string FromBase64(string eui)
    {
        Span<byte> bytes = stackalloc byte[EuiBytes];
        return Convert.TryFromBase64String(eui, bytes, out var length) && length == EuiBytes ? Convert.ToHexString(bytes) : eui;
    }

    /// <summary>The same for ids that differ only in their separators, or in a prefix that marks an address.</summary>
    public static string Skeleton(string id) => Heading.Normalise(Prefix().Replace(id, ""));

    /// <summary>Whether it is an EUI or a MAC address, rather than a name.</summary>
    public static bool IsAddress(string id) => Skeleton(id) is { Length: 12 or 16 } digits && digits.All(char.IsAsciiHexDigit);

    [GeneratedRegex(@"[\u00A0\u2007\u202F]")]
    private static partial Regex NoBreakSpace();

    [GeneratedRegex(@"[\u00AD\u200B\u200E\u200F\u2060\uFEFF]")]
    private static partial Regex Invisible();

    [GeneratedRegex("^(0x|eui-)", RegexOptions.IgnoreCase)]
    private static partial Regex Prefix();
}
