using System.Globalization;
using System.Text.RegularExpressions;

namespace SchedulerService.Gateway.Yaml;

/// <summary>Reads the values of one mapping. A bad value is noted as a mistake, and comes back as null, like one left out.</summary>
internal sealed partial class Fields
{
    private readonly Dictionary<string, Node.Entry> _entries = [];
    private readonly Mistakes _mistakes;

    /// <summary>What the mapping is, such as "A device".</summary>
    private readonly string _what;
    private readonly bool _isMap;

    public Fields(Node node, string what, string[] keys, Mistakes mistakes)
    {
        _mistakes = mistakes;
        _what = what;
        _isMap = node is Node.Map;
        Line = node.Line;
        if (node is not Node.Map map)
        {
            mistakes.Add(Line, $"{what} needs keys and values. Its keys are {string.Join(", ", keys)}.");
            return;
        }

        foreach (var entry in map.Entries)
        {
            if (!keys.Contains(entry.Key))
            {
                // A key without a value may be the rest of a password that a comma has cut off.
                var shown = entry.Value is Node.Scalar { Text: null } ? "a key without a value" : $"the key {Mistakes.Quote(entry.Key)}";
                mistakes.Add(entry.Line, $"{what} cannot have {shown}. Its keys are {string.Join(", ", keys)}.");
            }
            else if (entry.Value is not Node.Scalar { Text: null })
            {
                _entries[entry.Key] = entry;
            }
        }
    }

    public int Line { get; }

    public Node? this[string key] => _entries.GetValueOrDefault(key)?.Value;

    public bool Has(string key) => _entries.ContainsKey(key);

    public void Require(params string[] keys)
    {
        foreach (var key in keys.Where(key => _isMap && !Has(key)))
        {
            _mistakes.Add(Line, $"{_what} needs '{key}'.");
        }
    }

    public void Blame(string key, string problem) => _mistakes.Add(LineOf(key), $"{key}: {problem}");

    public void Warn(string key, string doubt) => _mistakes.Warn(LineOf(key), $"{key}: {doubt}");

    public int LineOf(string key) => _entries.GetValueOrDefault(key)?.Line ?? Line;

    /// <summary>The value as it is written, which shows no secret from the environment.</summary>
    public string Quote(string key) => Mistakes.Quote((this[key] as Node.Scalar)?.Text ?? "");

    /// <summary>With each <c>${NAME}</c> replaced by that environment variable.</summary>
    public string? Text(string key) => TextOf(key, this[key]);

    /// <summary>Reads a key that holds either one value or a list of them.</summary>
    public List<T> OneOrMore<T>(string key, string expectation, Func<string, T?> parse)
        where T : struct
    {
        var nodes = this[key] is Node.List list ? list.Items : (IEnumerable<Node?>)[this[key]];
        return [.. nodes.Select(node => Parse(key, node, expectation, parse)).OfType<T>()];
    }

    public IReadOnlyList<Node> List(string key) => this[key] switch
    {
        null => [],
        Node.List { Items: [_, ..] items } => items,
        _ => Refuse<Node[]>(key, "Expected a list of at least one entry, each starting with '- '.") ?? [],
    };

    /// <summary>Decimal, also with zeros in front, or hexadecimal after <c>0x</c>.</summary>
    public int? Whole(string key, int min, int max) => Parse<int>(key, $"a whole number from {min} to {max}", text =>
    {
        var isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.None;
        var isWhole = int.TryParse(isHex ? text[2..] : text, style, CultureInfo.InvariantCulture, out var whole);
        return isWhole && whole >= min && whole <= max ? whole : null;
    });

    public decimal? Number(string key, decimal min, decimal max) => Parse<decimal>(
        key, FormattableString.Invariant($"a number from {min} to {max}, with a decimal point"),
        text => Decimal(text) is { } number && number >= min && number <= max ? number : null);

    public bool? Flag(string key) => Parse<bool>(key, "true or false", text => bool.TryParse(text, out var flag) ? flag : null);

    public T? Choice<T>(string key, params T[] choices)
        where T : struct, Enum
    {
        var all = choices.Length > 0 ? choices : Enum.GetValues<T>();
        var names = Array.ConvertAll(all, choice => choice.ToString().All(char.IsUpper) ? $"{choice}" : $"{choice}".ToLowerInvariant());
        return Parse<T>(key, $"one of {string.Join(", ", names)}", text =>
        {
            var place = Array.FindIndex(names, name => name.Equals(text, StringComparison.OrdinalIgnoreCase));
            return place < 0 ? null : all[place];
        });
    }

    public TimeSpan? Duration(string key, TimeSpan min, TimeSpan max, string? alternative = null) => Parse<TimeSpan>(
        key,
        (alternative is null ? "" : $"'{alternative}' or ")
            + FormattableString.Invariant($"a time from {min.TotalMilliseconds}ms to {max.TotalMinutes}min, with its unit: ms, s, min or h"),
        text => ParseDuration(text) is { } duration && duration >= min && duration <= max ? duration : null);

    private static decimal? Decimal(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static TimeSpan? ParseDuration(string text)
    {
        if (TimeWithUnit().Match(text) is not { Success: true } time)
        {
            return text == "0" ? TimeSpan.Zero : null;
        }

        var unit = time.Groups[2].Value switch
        {
            "ms" => TimeSpan.TicksPerMillisecond,
            "s" => TimeSpan.TicksPerSecond,
            "h" => TimeSpan.TicksPerHour,
            _ => TimeSpan.TicksPerMinute,
        };
        return TimeSpan.FromTicks((long)(Decimal(time.Groups[1].Value)!.Value * unit));
    }

    private T? Parse<T>(string key, string expectation, Func<string, T?> parse)
        where T : struct => Parse(key, this[key], expectation, parse);

    private T? Parse<T>(string key, Node? node, string expectation, Func<string, T?> parse)
        where T : struct
    {
        if (TextOf(key, node) is not { } text)
        {
            return null;
        }

        return parse(text.Trim()) ?? Refuse<T?>(key, $"Expected {expectation}, not {Mistakes.Quote(((Node.Scalar)node!).Text!)}.");
    }

    private string? TextOf(string key, Node? node)
    {
        if (node is not Node.Scalar { Text: { } text })
        {
            return node is null ? null : Refuse<string>(key, "Expected one value, not a list or a mapping.");
        }

        var unset = Variable().Matches(text).Select(use => use.Groups[1].Value)
            .FirstOrDefault(name => Environment.GetEnvironmentVariable(name) is null);
        return unset is null
            ? Variable().Replace(text, use => Environment.GetEnvironmentVariable(use.Groups[1].Value)!)
            : Refuse<string>(key, $"The environment variable {unset} is not set.");
    }

    private T? Refuse<T>(string key, string problem)
    {
        Blame(key, problem);
        return default;
    }

    [GeneratedRegex(@"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")]
    private static partial Regex Variable();

    [GeneratedRegex(@"^([0-9]{1,8}(?:\.[0-9]{1,9})?)\s*(ms|s|m|min|h)$")]
    private static partial Regex TimeWithUnit();
}
