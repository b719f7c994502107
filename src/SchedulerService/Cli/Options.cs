using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Simulation;
using SchedulerService.Input;

namespace SchedulerService.Cli;

/// <summary>The kinds of option that the commands share. Numbers read the same under every locale.</summary>
internal static class Options
{
    private const int MaxSweep = 200;

    public static Option<double?> Number(string name, string description, Rule rule, double? byDefault = null, bool required = false) =>
        new(name)
        {
            Description = description,
            Required = required,
            DefaultValueFactory = byDefault is null ? null : _ => byDefault,
            CustomParser = result => Parse(result, name, result.Tokens[0].Value, rule),
        };

    public static Option<double?> K() => Aliased(Number("-k", "The number of devices polled in each slot.", Rule.K, required: true));

    public static Option<int[]> Ks() =>
        Aliased(Sweep("-k", "The number of devices polled in each slot: one, a list (1,2,5) or a range (1..10).", required: true));

    /// <summary>Whole numbers and ranges of them, separated by commas.</summary>
    public static Option<int[]> Sweep(string name, string description, bool required = false) => new(name)
    {
        Description = description,
        Required = required,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            var values = result.Tokens[0].Value.Split(',')
                .Select(part => Array.ConvertAll(part.Split("..", 2), end => (int)(Parse(result, name, end, Rule.K) ?? 1)))
                .SelectMany(ends => Enumerable.Range(ends.Min(), ends.Max() - ends.Min() + 1))
                .Distinct().Take(MaxSweep + 1).Order().ToArray();
            return values.Length <= MaxSweep ? values : Fail<int[]>(result, $"{name}: A sweep has at most {MaxSweep} values.");
        },
    };

    public static Option<Contender[]> Policies(string description) => new("--policy")
    {
        Description = $"{description} Each is {Choices.Describe(Contender.All.Select(contender => contender.Name))}.",
        CustomParser = result =>
        [
            .. result.Tokens.SelectMany(token => token.Value.Split(',')).Select(name =>
                Choices.Find([.. Contender.All.Select(contender => contender.Name)], name.Trim()) is { } place
                    ? Contender.All[place]
                    : Fail<Contender>(
                        result,
                        $"--policy: Expected {Choices.Describe(Contender.All.Select(each => each.Name))}, not {Problems.Quote(name)}."))
                .Distinct(),
        ],
    };

    /// <summary>For a command that runs one policy, by default the adaptive one.</summary>
    public static Contender OnlyPolicy(Contender[]? chosen) => chosen switch
    {
        null or [] => new(Policy.Adaptive),
        [{ IsRelaxed: false } one] => one,
        _ => throw new UsageException("--policy: Give one policy that can run a gateway."),
    };

    public static Option<string?> Plot() => new("--plot")
    {
        Description = "Also draw a plot, into this SVG file.",
        CustomParser = result => result.Tokens[0].Value switch
        {
            var path when !path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) =>
                Fail<string>(result, "--plot: The file's name must end in .svg."),
            var path when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) =>
                Fail<string>(result, "--plot: The file's folder does not exist."),
            var path => path,
        },
    };

    public static Option<string?> Encoding() =>
        new("--encoding") { Description = "The file's code page, such as windows-1251, if it is not Unicode or Western." };

    public static Option<string?> DataDir() => new("--data-dir") { Description = "The folder of the database. [default: data]" };

    private static Option<T> Aliased<T>(Option<T> k)
    {
        k.Aliases.Add("--k");
        return k;
    }

    private static double? Parse(ArgumentResult result, string name, string text, Rule rule) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && rule.Allows(number)
            ? number
            : Fail<double?>(result, $"{name}: Expected {rule.Expectation}, not {Problems.Quote(text)}.");

    private static T Fail<T>(ArgumentResult result, string message)
    {
        result.AddError(message);
        return default!;
    }
}
