using System.Text.Json;
using System.Text.RegularExpressions;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>Reads JSON as a table, with a row for each object or for each item that it wraps. A first pass finds the columns.</summary>
internal sealed partial class JsonTable
{
    /// <summary>The largest size of one object in a log. An array around the objects is streamed, so it may be larger.</summary>
    private const int MaxValueBytes = 64 << 20;

    /// <summary>The names under which exporters put their rows.</summary>
    private static readonly string[] Lists =
    [
        "data", "result", "results", "items", "devices", "enddevices", "events", "records", "rows", "messages", "uplinks", "logs",
        "entries", "polls", "outcomes",
    ];

    private readonly UserFile _file;
    private readonly TableShape _shape;
    private readonly JsonSurvey _survey = new();
    private readonly JsonPaths _paths;

    /// <summary>For each column, a mask of the <see cref="TableShape.Keys"/> that the column matches.</summary>
    private readonly List<int> _keys = [];

    private JsonTable(UserFile file, TableShape shape)
    {
        _file = file;
        _shape = shape;
        _paths = new JsonPaths(shape, _survey);
    }

    public static Table Read(UserFile file, TableShape shape)
    {
        var table = new JsonTable(file, shape);
        var rows = table.Rows(table._survey).Count();
        table._paths.IsComplete = true;
        table._survey.IsLoneObject &= rows == 1;
        if (table._survey.CutAtLine is { } line && !shape.MayBeCut)
        {
            throw InputException.Invalid($"row {line}", "The JSON is cut off.");
        }

        return new Table(new Row(0, table._paths.Headers), table.Rows(new JsonSurvey())) { Json = table._survey };
    }

    /// <summary>
    /// Reads the rows. Messages name a row by its line, or by its position among the rows where many rows can share a line.
    /// </summary>
    private IEnumerable<Row> Rows(JsonSurvey survey)
    {
        var count = 0;
        var maxValueBytes = _shape.MayBeCut ? MaxValueBytes : _file.Options.MaxBytes + 1;
        foreach (var value in JsonValues.Read(_file, maxValueBytes, _shape.MayBeCut, survey))
        {
            var cells = _paths.CellsOf(value.Object);
            ReadPrefix(value.Prefix, cells);
            var keys = KeysIn(cells);
            var isRow = keys > 1 || (keys > 0 && value.IsInArray && _shape.Shared is []);
            if (isRow || ListIn(value.Object, anyName: keys == 0) is not { } list)
            {
                count++;
                survey.IsLoneObject = !value.IsInArray;
                yield return new Row(value.IsInArray ? count : value.Line, [.. cells]);
                continue;
            }

            survey.Wrappers.Add(value.Object);
            var shared = cells.Index().Where(cell => cell.Item != "" && _shape.Shared.Any(kind => _paths.Is(cell.Index, kind))).ToList();
            foreach (var item in list.EnumerateArray())
            {
                count++;
                var own = item.ValueKind == JsonValueKind.Object
                    ? _paths.CellsOf(item)
                    : throw InputException.Invalid($"row {count}", "Expected a JSON object.");
                shared.ForEach(cell => JsonPaths.Put(own, cell.Index, cell.Item));
                yield return new Row(shared.Count == 0 || value.IsInArray ? count : value.Line, [.. own]);
            }
        }
    }

    private void ReadPrefix(string prefix, List<string> cells)
    {
        if (prefix == "")
        {
            return;
        }

        var time = LeadingTime().Match(prefix);
        if (time.Success)
        {
            _paths.Put(cells, "loggedAt", time.Groups[1].Value.Replace(',', '.'));
        }

        if (prefix[time.Length..].Trim() is var rest && rest.Contains('/'))
        {
            _paths.Put(cells, "topic", rest[(rest.LastIndexOf(' ', rest.IndexOf('/')) + 1)..]);
        }
    }

    private int KeysIn(List<string> cells)
    {
        while (_keys.Count < cells.Count)
        {
            var column = _keys.Count;
            _keys.Add(_shape.Keys.Index().Where(key => _paths.Is(column, key.Item)).Sum(key => 1 << key.Index));
        }

        var found = 0;
        for (var column = 0; column < cells.Count; column++)
        {
            found |= cells[column] == "" ? 0 : _keys[column];
        }

        return int.PopCount(found);
    }

    /// <summary>
    /// Finds the list of rows in a wrapper. A list with a known name is preferred, and then the longest. With
    /// <paramref name="anyName"/>, lists of other names count too, as do lists one level further down.
    /// </summary>
    private static JsonElement? ListIn(JsonElement wrapper, bool anyName)
    {
        var inner = wrapper.EnumerateObject().Where(field => anyName && field.Value.ValueKind == JsonValueKind.Object);
        var lists =
            from field in wrapper.EnumerateObject().Concat(inner.SelectMany(parent => parent.Value.EnumerateObject()))
            let list = field.Value
            where list.ValueKind == JsonValueKind.Array && list.GetArrayLength() > 0 && list[0].ValueKind == JsonValueKind.Object
            let isKnown = Lists.Contains(Heading.Normalise(JsonFields.NameOf(field)))
            where isKnown || anyName
            orderby isKnown descending, list.GetArrayLength() descending
            select (JsonElement?)list;
        return lists.FirstOrDefault();
    }

    [GeneratedRegex(@"^\[?([0-9]{4}-[0-9-]{5}[T ][0-9:]{8}([.,][0-9]+)?(Z|[+-][0-9:]{4,5})?|[0-9]{10}(\.[0-9]+)?(?= ))\]?")]
    private static partial Regex LeadingTime();
}
