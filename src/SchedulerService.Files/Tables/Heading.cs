using System.Text.RegularExpressions;

namespace SchedulerService.Files.Tables;

/// <summary>A header, or the path of a field in JSON, in the forms in which it is compared.</summary>
internal sealed partial class Heading
{
    /// <summary>
    /// The objects in which network servers put the data of a device or its owner. A field there may have any name, so it is the last
    /// choice for a column.
    /// </summary>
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

    /// <summary>
    /// Whether the field belongs to a downlink or to an item of a list, such as a receiving gateway, and not to the row itself.
    /// </summary>
    public bool IsAside { get; }

    /// <summary>Returns the name in lower case, without spaces and punctuation.</summary>
    public static string Normalise(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Matches a unit in brackets at the end of a header, as in <c>Time (UTC)</c>.</summary>
    [GeneratedRegex(@"(?<=\w) *(\([^()]{0,30}\)|\[\p{L}{1,30}\])$")]
    private static partial Regex Unit();

    [GeneratedRegex(@"\[[0-9]*\]|[./][0-9]+(?=[./])")]
    private static partial Regex ListMark();
}
