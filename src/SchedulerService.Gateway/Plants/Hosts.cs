using System.Globalization;
using System.Text.RegularExpressions;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>
/// Checks the host in an address before <see cref="Uri"/> sees it. That class reads 010 as 8, 192.168.1 as 192.168.0.1 and 502 as
/// 0.0.1.246, and takes 192.168.1.300 for a name.
/// </summary>
internal static partial class Hosts
{
    /// <summary>Returns the URL with an IPv4 host in plain decimal, or null after noting a mistake. No message quotes the URL.</summary>
    public static string? Check(Fields fields, string key, string url)
    {
        var host = HostInUrl().Match(url).Groups["host"];
        if (!LooksLikeIPv4().IsMatch(host.Value))
        {
            return url;
        }

        var parts = host.Value.Split('.');
        if (ProblemWith(parts) is { } problem)
        {
            fields.Blame(key, problem);
            return null;
        }

        var numbers = Array.ConvertAll(parts, part => int.Parse(part, CultureInfo.InvariantCulture));
        var plain = string.Join('.', numbers);
        if (parts.Zip(numbers).Any(each => each is (['0', ..], >= 8)))
        {
            fields.Warn(key, $"It is read as {plain}. Take out the zeros in front, since other programs read such numbers as octal.");
        }

        return url[..host.Index] + plain + url[(host.Index + host.Length)..];
    }

    private static string? ProblemWith(string[] parts)
    {
        if (parts is [var only] && only.All(char.IsAsciiDigit))
        {
            return "A number alone is no host. Write the host before the port, as in 192.168.1.20:502.";
        }

        if (parts.Length != 4)
        {
            return $"An IPv4 address has four numbers, and this has {parts.Length}. A port follows after a colon, as in 192.168.1.20:502.";
        }

        var bad = Array.Find(parts, part => !byte.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out _));
        return bad is null ? null : $"Each part of an IPv4 address is a decimal number from 0 to 255, and {Mistakes.Quote(bad)} is not.";
    }

    [GeneratedRegex(@"^[^/]*//([^/?#]*@)?(?<host>[^:/?#\[@]*)(:[0-9]*)?/?$")]
    private static partial Regex HostInUrl();

    /// <summary>
    /// Matches a host that is meant as an IPv4 address, even if mistyped: it ends in a number, or is three numbers and one more part.
    /// No host name looks like that.
    /// </summary>
    [GeneratedRegex(@"(^|\.)([0-9]+|0[xX][0-9A-Fa-f]*)\.?$|^([0-9]+\.){3}[^.]*$")]
    private static partial Regex LooksLikeIPv4();
}
