using System.Globalization;
using System.Text.Json;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>What the objects that wrap the rows of a file say about those rows.</summary>
internal sealed class JsonWrappers
{
    /// <summary>A log can have a wrapper on every line, so only this many names are kept.</summary>
    private const int MaxFlags = 100;

    /// <summary>The names under which exporters put the number of rows on all pages.</summary>
    private static readonly string[] Totals = ["total", "totalcount", "totalelements"];

    private static readonly string[] Yes = ["true", "1", "yes", "on"];

    /// <summary>The number of rows on all pages together, as the wrappers state it.</summary>
    public double Total { get; private set; }

    /// <summary>The names of the wrappers' fields that are true.</summary>
    public HashSet<string> SetFlags { get; } = new(StringComparer.OrdinalIgnoreCase);

    public void Add(JsonElement wrapper)
    {
        foreach (var field in wrapper.EnumerateObject())
        {
            if (field.Value.ValueKind is JsonValueKind.Array or JsonValueKind.Object)
            {
                continue;
            }

            // Protocol Buffers write a 64-bit number as text.
            var text = JsonFields.TextOf(field.Value) ?? field.Value.GetRawText();
            var name = JsonFields.NameOf(field);
            if (Totals.Contains(Heading.Normalise(name)) && double.TryParse(text, CultureInfo.InvariantCulture, out var total))
            {
                Total = Math.Max(Total, total);
            }
            else if (SetFlags.Count < MaxFlags && Choices.Find(Yes, text) is not null)
            {
                SetFlags.Add(name);
            }
        }
    }
}
