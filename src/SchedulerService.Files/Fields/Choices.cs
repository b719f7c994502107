namespace SchedulerService.Files.Fields;

/// <summary>Finds a word in a fixed list of choices, without regard to case.</summary>
internal static class Choices
{
    public static int? Find(IReadOnlyList<string> choices, string? word)
    {
        for (var choice = 0; choice < choices.Count; choice++)
        {
            if (choices[choice].Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return choice;
            }
        }

        return null;
    }

    public static string Describe(IEnumerable<string> choices) => $"one of {string.Join(", ", choices)}";
}
