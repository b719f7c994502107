using System.Text.Json;
using SchedulerService.Cells;

namespace SchedulerService.Input;

/// <summary>
/// Reads JSON Lines, or an array of objects, as a table. A column is found by its name at any depth, as network servers nest theirs.
/// </summary>
internal static class JsonLinesTable
{
    public static Table Read(string text, IReadOnlyList<Column> columns)
    {
        var wanted = columns.SelectMany(column => column.Headers).Distinct().ToArray();
        var rows = Objects(text).Select(item => new Row(item.Line, Cells(item.Element, wanted))).ToList();

        // Each header that any line has becomes a column, and the table prefers among them as it does for CSV.
        var used = Enumerable.Range(0, wanted.Length).Where(column => rows.Exists(row => row[column] != "")).ToArray();
        return new Table(
            new(0, Array.ConvertAll(used, column => wanted[column])),
            rows.Select(row => row with { Cells = Array.ConvertAll(used, column => row[column]) }),
            separator: ',');
    }

    private static IEnumerable<(int Line, JsonElement Element)> Objects(string text)
    {
        var isArray = text.AsSpan().TrimStart().StartsWith('[');
        foreach (var (number, line) in (isArray ? [text] : text.Split(["\r\n", "\n", "\r"], StringSplitOptions.None)).Index())
        {
            if (line.TrimStart() is not ([] or ['#', ..] or ['/', '/', ..]))
            {
                using var document = JsonText.Parse(line, isArray ? "file" : $"row {number + 1}");
                foreach (var (item,
                    element) in (isArray ? [.. document.RootElement.EnumerateArray()] : new[] { document.RootElement }).Index())
                {
                    yield return element.ValueKind == JsonValueKind.Object
                        ? (number + item + 1, element)
                        : throw Refusal.Invalid($"row {number + item + 1}", "Expected a JSON object.");
                }
            }
        }
    }

    private static string[] Cells(JsonElement root, string[] wanted)
    {
        var cells = Array.ConvertAll(wanted, _ => "");
        for (Queue<JsonElement> objects = new([root]); objects.TryDequeue(out var element);)
        {
            foreach (var property in element.EnumerateObject())
            {
                var (name, value) = (Column.Normalise(JsonFields.NameOf(property)), property.Value);
                if (value.ValueKind == JsonValueKind.Object)
                {
                    objects.Enqueue(value);
                }
                else if (Array.IndexOf(wanted, name) is >= 0 and var column && cells[column] == "" && value.ValueKind != JsonValueKind.Null)
                {
                    cells[column] = JsonFields.TextOf(value)?.Trim() ?? value.GetRawText();
                }
            }
        }

        return cells;
    }
}
