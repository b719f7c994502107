using SchedulerService.Files.Fields;

namespace SchedulerService.Api;

/// <summary>Reads query parameters, and notes every bad one. A getter returns null for one that is absent, empty or bad.</summary>
internal sealed class QueryFields
{
    private readonly IQueryCollection _query;

    /// <summary>A parameter that is one slip away from one of <paramref name="names"/> is refused.</summary>
    public QueryFields(HttpRequest request, params string[] names)
    {
        _query = request.Query;
        foreach (var typed in _query.Keys.Where(key => Choices.Find(names, key) is null))
        {
            if (Spelling.Intended(typed, names) is { } intended)
            {
                Problems.Add(Problems.Tame(typed), $"There is no such parameter. Did you mean '{intended}'?");
            }
        }
    }

    public Problems Problems { get; } = new();

    public double? Number(string name, Rule rule, bool required = false) =>
        rule.Parse(_query[name].ToString()) ?? Expected<double>(name, rule.Expectation, required);

    public string? Text(string name) => _query[name].ToString().Trim() is { Length: > 0 } text ? text : null;

    public int? Choice(string name, IReadOnlyList<string> choices) =>
        Choices.Find(choices, _query[name]) ?? Expected<int>(name, Choices.Describe(choices), required: false);

    private T? Expected<T>(string name, string expectation, bool required)
        where T : struct
    {
        if (_query[name].ToString() is { Length: > 0 } text)
        {
            Problems.Add(name, $"Expected {expectation}, not {Problems.Quote(text)}.");
        }
        else if (required)
        {
            Problems.Add(name, $"The parameter is required: {expectation}.");
        }

        return null;
    }
}
