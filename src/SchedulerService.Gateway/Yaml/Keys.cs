namespace SchedulerService.Gateway.Yaml;

/// <summary>The keys that one kind of mapping may have.</summary>
/// <param name="what">What the mapping is, such as "A device".</param>
/// <param name="names">The keys as the manual spells them.</param>
internal sealed class Keys(string what, params string[] names)
{
    private readonly Dictionary<string, string> _names = names.ToDictionary(Spelling.Fold);

    public string What => what;

    public string Listed { get; } = string.Join(", ", names);

    /// <summary>Whether any other key is allowed if it only holds anchors.</summary>
    public bool AllowsAnchors { get; init; }

    public string? NameOf(Node.Entry entry) => _names.GetValueOrDefault(entry.FoldedKey);

    /// <summary>For text such as <c>unit:2</c> or <c>unit=2</c>, the key that it starts with.</summary>
    public string? NameGluedTo(string text)
    {
        var end = text.AsSpan().IndexOfAny(":=");
        return end > 0 ? _names.GetValueOrDefault(Spelling.Fold(text[..end].Trim())) : null;
    }
}
