using System.Text.Json;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>Turns nested fields into columns that are named by their paths. Only those that a reader asks for are kept.</summary>
internal sealed class JsonPaths(TableShape shape, JsonSurvey survey)
{
    private const int MaxColumns = 256;
    private const int MaxListed = 200;

    /// <summary>
    /// The most paths that are cached. Payloads can have new names on every line, so further paths are worked out each time.
    /// </summary>
    private const int MaxRemembered = 20_000;

    /// <summary>Fields in which a tool such as <c>mosquitto_sub -F %j</c> gives a message as text.</summary>
    private static readonly string[] Envelopes = ["payload", "message", "body"];

    private readonly Step _root = new("");
    private readonly OrderedDictionary<string, Heading> _columns = [];
    private int _remembered;

    /// <summary>Whether the first pass is over. No column is added after that.</summary>
    public bool IsComplete { get; set; }

    public string[] Headers => [.. _columns.Keys];

    public bool Is(int column, Column kind) => kind.FitOf(_columns.GetAt(column).Value) is not null;

    /// <summary>Returns the cells of an object. Only the first item of a list within it is read.</summary>
    public List<string> CellsOf(JsonElement element)
    {
        List<string> cells = new(_columns.Count);
        Visit(element, _root, cells);
        return cells;
    }

    public void Put(List<string> cells, string name, string text) => Put(cells, ColumnOf(Below(_root, name)), text);

    public static void Put(List<string> cells, int column, string text)
    {
        while (cells.Count <= column)
        {
            cells.Add("");
        }

        if (column >= 0 && cells[column] == "")
        {
            cells[column] = text;
        }
    }

    private void Visit(JsonElement element, Step step, List<string> cells)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (var property in element.EnumerateObject())
                {
                    Visit(property.Value, Below(step, JsonFields.NameOf(property)), cells);
                }

                break;
            case JsonValueKind.Array when element.GetArrayLength() > 0:
                Visit(element[0], step.Items ??= new Step($"{step.Path}[]"), cells);
                break;
            case JsonValueKind.String when step.IsEnvelope && Opened(element) is { } message:
                using (message)
                {
                    Visit(message.RootElement, step, cells);
                }

                break;
            case not (JsonValueKind.Array or JsonValueKind.Null) when ColumnOf(step) is >= 0 and var column:
                Put(cells, column, JsonFields.TextOf(element)?.Trim() ?? element.GetRawText());
                break;
        }
    }

    private static JsonDocument? Opened(JsonElement envelope)
    {
        try
        {
            return JsonFields.TextOf(envelope) is ['{', ..] text ? JsonDocument.Parse(text) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private Step Below(Step parent, string name)
    {
        if (parent.Fields.TryGetValue(name, out var known))
        {
            return known;
        }

        var shortName = Problems.Tame(name);
        var step = new Step(parent == _root ? shortName : $"{parent.Path}.{shortName}") { IsEnvelope = Envelopes.Contains(name) };
        if (_remembered < MaxRemembered && shortName == name)
        {
            _remembered++;
            parent.Fields.Add(name, step);
        }

        return step;
    }

    private int ColumnOf(Step step) => step.Column ??= FindColumn(step.Path);

    private int FindColumn(string path)
    {
        if (IsComplete || _columns.ContainsKey(path))
        {
            return _columns.IndexOf(path);
        }

        if (survey.Paths.Count < MaxListed && !survey.Paths.Contains(path))
        {
            survey.Paths.Add(path);
        }

        var heading = new Heading(path);
        if (_columns.Count < MaxColumns && shape.Marks.Concat(shape.Others).Any(column => column.FitOf(heading) is not null))
        {
            _columns.Add(path, heading);
        }

        return _columns.IndexOf(path);
    }

    private sealed class Step(string path)
    {
        public string Path => path;

        public bool IsEnvelope { get; init; }

        public Dictionary<string, Step> Fields { get; } = [];

        public Step? Items { get; set; }

        public int? Column { get; set; }
    }
}
