namespace SchedulerService.Gateway.Yaml;

/// <summary>The words that a key may hold, with their meanings.</summary>
internal sealed class Choices<T>
    where T : struct
{
    private readonly Dictionary<string, T> _meanings = [];

    /// <summary>Each meaning comes with its spellings, separated by spaces. The first is the one that messages show.</summary>
    public Choices(params (T Meaning, string Spellings)[] choices)
    {
        Listed = string.Join(", ", choices.Select(choice => choice.Spellings.Split(' ')[0]));
        foreach (var (meaning, spellings) in choices)
        {
            foreach (var spelling in spellings.Split(' '))
            {
                _meanings.Add(Spelling.Fold(spelling), meaning);
            }
        }
    }

    public string Listed { get; }

    public T? Find(string text) => _meanings.TryGetValue(Spelling.Fold(text), out var meaning) ? meaning : null;
}
