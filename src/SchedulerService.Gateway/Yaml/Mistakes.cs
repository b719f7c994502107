namespace SchedulerService.Gateway.Yaml;

/// <summary>All that is wrong with a file, so that it can be mended in one go.</summary>
internal sealed class Mistakes
{
    private const int MostListed = 200;
    private const int LongestQuote = 60;

    /// <summary>The largest plant, with every key set on each device, takes less.</summary>
    private const int MostWork = 4_000_000;
    private const int WorkOfAMistake = 20;

    private readonly SortedSet<(int Line, string Text)> _found = [];
    private readonly SortedSet<(int Line, string Text)> _warnings = [];
    private long _work;

    /// <summary>What is allowed and yet probably not meant, in the order of the lines.</summary>
    public IReadOnlyList<(int Line, string Text)> Warnings => [.. _warnings];

    /// <summary>Users' text for a message: short, and on one line.</summary>
    public static string Quote(string text)
    {
        var shown = string.Concat(text.Take(LongestQuote).Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > LongestQuote ? $"'{shown}…'" : $"'{shown}'";
    }

    public void Add(int line, string text)
    {
        _found.Add((line, text));
        if (_found.Count == MostListed)
        {
            _found.Add((_found.Max.Line, $"There may be more: the check stops at {MostListed} mistakes."));
            ThrowIfAny();
        }

        CountWork(line, WorkOfAMistake);
    }

    /// <summary>Ends the check of a small file whose aliases make it endless. Reading one key is one unit of work.</summary>
    public void CountWork(int line, int work)
    {
        _work += work;
        if (_work > MostWork)
        {
            _found.Add((line, "The check stops here: with its aliases written out, the file is too large."));
            ThrowIfAny();
        }
    }

    public void Warn(int line, string text)
    {
        if (_warnings.Count < MostListed && _warnings.Add((line, text)) && _warnings.Count == MostListed)
        {
            _warnings.Add((_warnings.Max.Line, $"There may be more: only {MostListed} warnings are listed."));
        }
    }

    public void ThrowIfAny()
    {
        if (_found.Count > 0)
        {
            throw new MistakesException([.. _found]);
        }
    }
}

internal sealed class MistakesException(IReadOnlyList<(int Line, string Text)> mistakes)
    : Exception(string.Join('\n', mistakes.Select(mistake => $"line {mistake.Line}: {mistake.Text}")))
{
    public IReadOnlyList<(int Line, string Text)> Mistakes => mistakes;
}
