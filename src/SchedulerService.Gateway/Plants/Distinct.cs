using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Checks that no two entries have the same value, such as an id, and notes a mistake for each repeat.</summary>
internal sealed class Distinct
{
    private readonly Dictionary<string, int> _lines = new(StringComparer.OrdinalIgnoreCase);

    public void Check(Fields fields, string key, string? value)
    {
        if (value is not null && !_lines.TryAdd(value, fields[key]?.Line ?? fields.Line))
        {
            fields.Blame(key, $"{Mistakes.Quote(value)} is already used on line {_lines[value]}.");
        }
    }
}
