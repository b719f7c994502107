namespace SchedulerService.Gateway.Yaml;

/// <summary>Matches the entries of one mapping to its keys, and names the cause for each entry that fits none.</summary>
internal sealed class KeyMatcher(Keys keys, Mistakes mistakes)
{
    /// <summary>Stands for a value whose mistake is noted, so that its key is neither missed nor blamed a second time.</summary>
    public static Node Spoiled { get; } = new Node.Scalar(0, Text: null);

    private readonly Dictionary<string, Node.Entry> _entries = [];

    /// <summary>The entries by the manual's spelling of their keys, with those that were left empty.</summary>
    public Dictionary<string, Node.Entry> Match(Node node)
    {
        if (node is Node.Map map)
        {
            mistakes.CountWork(node.Line, map.Entries.Count);
            string? previous = null;
            foreach (var entry in map.Entries)
            {
                previous = entry.IsBare ? MatchBare(entry, previous) : Match(entry);
            }
        }
        else if (node is Node.Scalar { Text: { } text } && keys.NameGluedTo(text) is { } name)
        {
            BlameGlue(node.Line, name);
        }
        else
        {
            var problem = node is Node.Scalar { Text: null } ? "is empty" : "needs keys and values";
            mistakes.Add(node.Line, $"{keys.What} {problem}. Its keys are {keys.Listed}.");
        }

        return _entries;
    }

    private static bool IsNumberInTwo(Node.Entry before, Node.Entry rest) =>
        before.Value is Node.Scalar { Text: [.., >= '0' and <= '9'] text } && rest.Key is [>= '0' and <= '9', ..]
            && text.TrimStart('-', '+').All(char.IsAsciiDigit);

    /// <summary>Returns the name of the key that the entry was matched to.</summary>
    private string? Match(Node.Entry entry)
    {
        if (keys.NameOf(entry) is { } name)
        {
            if (_entries.TryAdd(name, entry))
            {
                return name;
            }

            if (!entry.IsMerged)
            {
                mistakes.Add(entry.Line, $"The key {Mistakes.Quote(entry.Key)} is already on line {_entries[name].Line}.");
            }
        }
        else if (keys.NameGluedTo(entry.Key) is { } glued)
        {
            BlameGlue(entry.Line, glued);
        }
        else if (!keys.AllowsAnchors || entry.Anchors.Count == 0)
        {
            BlameUnknown(entry);
        }
        else if (!entry.Anchors.Any(anchor => anchor.IsUsed))
        {
            mistakes.Warn(entry.Line, $"The key {Mistakes.Quote(entry.Key)} does nothing, because no alias uses its anchors.");
        }

        return null;
    }

    /// <summary>
    /// Deals with text inside braces that has no colon after it, which mostly comes from a comma in a value. No message shows that
    /// text, because it may be the rest of a password.
    /// </summary>
    private string? MatchBare(Node.Entry entry, string? previous)
    {
        if (keys.NameGluedTo(entry.Key) is { } glued)
        {
            BlameGlue(entry.Line, glued);
            return glued;
        }

        var isKey = keys.NameOf(entry) == entry.Key;
        if (isKey)
        {
            mistakes.Warn(entry.Line, $"'{entry.Key}' has no colon and no value. If it belongs to the text before it, put that in quotes.");
            _entries.TryAdd(entry.Key, entry);
        }
        else if (previous is null)
        {
            mistakes.Add(entry.Line, $"{keys.What} cannot have a key without a value. Its keys are {keys.Listed}.");
        }
        else if (!ReferenceEquals(_entries[previous].Value, Spoiled))
        {
            var remedy = IsNumberInTwo(_entries[previous], entry)
                ? $"{Fields.CommaInNumber} If it is text, put it in quotes."
                : "If the comma is part of the value, put the value in quotes. If a key follows it, that needs a colon and a value.";
            mistakes.Add(entry.Line, $"{previous}: Inside {{ }} a comma ends the value. {remedy}");
            _entries[previous] = _entries[previous] with { Value = Spoiled };
        }

        return previous;
    }

    private void BlameGlue(int line, string name)
    {
        mistakes.Add(line, $"{name}: A key needs a colon and then a space, as in '{name}: VALUE'.");
        _entries.TryAdd(name, new Node.Entry(line, name, Spoiled));
    }

    private void BlameUnknown(Node.Entry entry)
    {
        // A key without a value is not shown, because it may be the rest of a password.
        var shown = entry.Value is Node.Scalar { Text: null } ? "a key without a value" : $"the key {Mistakes.Quote(entry.Key)}";
        var others = keys.AllowsAnchors ? ", and any that only holds anchors (&name)" : "";
        var cause = entry.Key.Any(c => c != ' ' && char.IsWhiteSpace(c)) ? " This one holds a tab or a no-break space." : "";
        mistakes.Add(entry.Line, $"{keys.What} cannot have {shown}. Its keys are {keys.Listed}{others}.{cause}");
    }
}
