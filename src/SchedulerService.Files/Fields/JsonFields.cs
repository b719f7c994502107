using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Links;

namespace SchedulerService.Files.Fields;

/// <summary>
/// Reads the fields of a JSON object, and notes every bad one under its path where a serializer would stop at the
/// first. Names match without regard to case. A getter returns null for a field that is absent, null or bad.
/// </summary>
internal struct JsonFields
{
    private readonly FieldNames _names;
    private readonly Problems _problems;
    private readonly string _parent;
    private readonly int? _index;
    private readonly bool _isObject;
    private Values _values;

    /// <summary>Reads the object at the path <c>parent[index]</c>, which may have the given fields.</summary>
    public JsonFields(JsonElement element, FieldNames names, Problems problems, string parent = "", int? index = null)
    {
        _names = names;
        _problems = problems;
        _parent = parent;
        _index = index;
        _isObject = element.ValueKind == JsonValueKind.Object;
        if (!_isObject)
        {
            problems.Add(Path is "" ? "body" : Path, $"Expected an object with the fields {string.Join(", ", names.All)}.");
            return;
        }

        foreach (var property in element.EnumerateObject())
        {
            if (Find(property) is >= 0 and var field)
            {
                if (_values[field].ValueKind != JsonValueKind.Undefined)
                {
                    Reject(names.All[field], "The field is given twice.");
                }

                _values[field] = property.Value;
            }
        }
    }

    private readonly string Path => _index is null ? _parent : $"{_parent}[{_index}]";

    public readonly JsonElement this[string name] => _values[_names.PlaceOf(name)];

    /// <summary>Returns the text of a JSON string, or null if the element is not a string or its Unicode is broken.</summary>
    public static string? TextOf(JsonElement element) =>
        element.ValueKind == JsonValueKind.String ? Unbroken(element, static e => e.GetString()) : null;

    public static string NameOf(JsonProperty property) => Unbroken(property, static p => p.Name) ?? "";

    /// <summary>Whether the field is present, even if its value is null.</summary>
    public readonly bool Has(string name) => this[name].ValueKind != JsonValueKind.Undefined;

    public readonly bool HasValue(string name) => this[name].ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public readonly double? Number(string name, Rule rule, bool required = false)
    {
        if (this[name] is { ValueKind: JsonValueKind.Number } value && value.TryGetDouble(out var number) && rule.Allows(number))
        {
            return number;
        }

        return required || HasValue(name) ? Expected<double>(name, rule.Expectation, required) : null;
    }

    public readonly bool? Flag(string name, bool required = false) => this[name].ValueKind switch
    {
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => Expected<bool>(name, "true or false", required),
    };

    public readonly JsonElement? List(string name) =>
        this[name].ValueKind == JsonValueKind.Array ? this[name] : Expected<JsonElement>(name, "an array", required: true);

    /// <summary>The place of the field's text among <paramref name="choices"/>.</summary>
    public readonly int? Choice(string name, IReadOnlyList<string> choices) =>
        Choices.Find(choices, TextOf(this[name])) ?? Expected<int>(name, Choices.Describe(choices), required: false);

    public readonly DeviceId? Id(string name)
    {
        if (TextOf(this[name]) is not { } text)
        {
            return Expected<DeviceId>(name, "an id in quotes", required: true);
        }

        if (DeviceId.TryParse(text, out var id, out var problem))
        {
            return id;
        }

        Reject(name, problem);
        return null;
    }

    /// <summary>Reads an id that may also be a whole number, because lists of Modbus units give their ids as numbers.</summary>
    public readonly DeviceId? IdOrNumber(string name) =>
        this[name].ValueKind == JsonValueKind.Number && this[name].TryGetUInt64(out var number) ? DeviceId.Parse($"{number}") : Id(name);

    public readonly void LeaveUnread(string name) => _problems.NoteUnread(name);

    public readonly Given<int?> Whole(string name, Rule rule) => new((int?)Number(name, rule), Has(name));

    public readonly Given<double?> Real(string name, Rule rule) => new(Number(name, rule), Has(name));

    /// <summary>Reads a number of slots, or a time in quotes.</summary>
    public readonly Given<Interval?> Interval(string name, Rule rule)
    {
        if (!HasValue(name))
        {
            return new(null, Has(name));
        }

        var interval = this[name] is { ValueKind: JsonValueKind.Number } value && value.TryGetDouble(out var slots) && rule.Allows(slots)
            ? new Interval(slots)
            : Fields.Interval.ParseTime(TextOf(this[name]) ?? "", rule);
        return new(interval ?? Expected<Interval>(name, Fields.Interval.Expectation(rule), required: false));
    }

    public readonly Given<string?> Label(string name)
    {
        var text = TextOf(this[name])?.Trim();
        if (text is null)
        {
            Expected<int>(name, "text in quotes", required: false);
        }
        else if (RulesUpdate.ProblemWith(text) is { } problem)
        {
            Reject(name, problem);
        }

        return new(text, Has(name));
    }

    /// <summary>The fields <c>alpha</c> and <c>beta</c>, which come as a pair.</summary>
    public readonly Link? Link(bool required = false)
    {
        required |= HasValue("alpha") || HasValue("beta");
        return (Number("alpha", Rule.Probability, required), Number("beta", Rule.Probability, required)) is ({ } alpha, { } beta)
            ? new(alpha, beta)
            : null;
    }

    public readonly string PathOf(string name) => Path is "" ? name : $"{Path}.{name}";

    public readonly void Reject(string name, string problem) => _problems.Add(PathOf(name), problem);

    private static string? Unbroken<T>(T source, Func<T, string?> read)
    {
        try
        {
            return read(source);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private readonly T? Expected<T>(string name, string expectation, bool required)
        where T : struct
    {
        if (HasValue(name))
        {
            Reject(
                name, $"Expected {expectation}, not {Problems.Quote(Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8Value(this[name])))}.");
        }
        else if (required && _isObject)
        {
            Reject(name, $"The field is required: {expectation}.");
        }

        return null;
    }

    private readonly int Find(JsonProperty property)
    {
        var raw = JsonMarshal.GetRawUtf8PropertyName(property);
        for (var field = 0; field < _names.All.Length; field++)
        {
            if (Ascii.EqualsIgnoreCase(raw, _names.All[field]))
            {
                return field;
            }
        }

        var typed = raw.Length > 256 ? "" : NameOf(property).Trim();
        if (Choices.Find(_names.All, typed) is { } found)
        {
            return found;
        }

        if (Spelling.Intended(typed, _names.All) is { } intended)
        {
            Reject(Problems.Tame(typed), $"There is no such field. Did you mean '{intended}'?");
        }

        _problems.NoteUnread(typed);
        return -1;
    }

    [InlineArray(FieldNames.MaxCount)]
    private struct Values
    {
        private JsonElement _first;
    }
}
