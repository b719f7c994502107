using SchedulerService.Files.Fields;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Lists;

/// <summary>The names under which people ask for a dry run. Ignoring one of them would delete devices.</summary>
internal static class DryRunWords
{
    public const string Flag = "dryRun";
    public const string Advice = $"For a dry run of a list of devices, add ?{Flag}=true to the address.";

    /// <summary>What other tools call a dry run.</summary>
    private static readonly string[] Synonyms =
    [
        "preview", "simulate", "simulation", "pretend", "whatif", "noop", "noact", "nochange", "test", "testrun", "testonly", "trial",
        "check", "checkonly", "checkmode", "validate", "validateonly",
    ];

    /// <summary>Whether the name is <c>dryRun</c> itself, in any case and with any punctuation.</summary>
    public static bool IsFlag(string name) => Heading.Normalise(name) == "dryrun";

    /// <summary>Whether the name is <c>dryRun</c>, a misspelling of it, or another tool's word for it.</summary>
    public static bool MayMeanFlag(string name)
    {
        var word = Heading.Normalise(name);
        return word.StartsWith("dry", StringComparison.Ordinal) || word.Contains("dryrun", StringComparison.Ordinal)
            || Synonyms.Contains(word) || Spelling.Nearest(word, ["dryrun"]) is not null;
    }
}
