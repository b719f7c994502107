using System.Text.RegularExpressions;

namespace SchedulerService.Files.Tables;

/// <summary>A header, or the path of a field in JSON, in the forms in which it is compared.</summary>
internal sealed partial class Heading
{
    /// <summary>Where network servers put what a device or its owner has to say. Any name may occur there.</summary>
    private static readonly string[] Payloads =
        ["decodedpayload", "normalizedpayload", "payloadfields", "object", "objectjson", "tags", "variables", "attributes"];

    public Heading(string text)
    {
        Whole = Normalise(text);
        var path = Unit().Replace(text, "");
        var steps = Array.ConvertAll(ListMark().Replace(path, "").Split('.', '/'), Normalise);
        var parents = steps[..^1];
        Steps = steps;
        IsInPayload = parents.Intersect(Payloads).Any();
        IsAside = ListMark().IsMatch(path) || Array.Exists(parents, step => step.StartsWith("downlink", StringComparison.Ordinal));
    }

    public string Whole { get; }

    public string[] Steps { get; }

    public bool IsInPayload { get; }

    /// <summary>Whether it is of a downlink or of a list's item, such as a receiving gateway, and so not of the row itself.</summary>
    public bool IsAside { get; }

    /// <summary>A name without its case, spaces and punctuation.</summary>
    public static string Normalise(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>As in <c>Time (UTC)</c>.</summary>
    [GeneratedRegex(@"(?<=\w) *(\([^()]{0,30}\)|\[\p{L}{1,30}\])$")]
    private static partial Regex Unit();

    [GeneratedRegex(@"\[[0-9]*\]|[./][0-9]+(?=[./])")]
    private static partial Regex ListMark();
}
