using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace SchedulerService.Cli;

/// <summary>A command whose help ends with examples.</summary>
internal class Subcommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;
}

internal sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        help.Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        var examples = parseResult.CommandResult.Command is Subcommand command
            ? command.Examples.Select(example => $"{command.Name} {example}")
            : ["--demo", "--data-dir /var/lib/aoi-scheduler --Storage:SyncSlots=true"];
        foreach (var example in examples)
        {
            output.WriteLine($"  aoi-scheduler {example}");
        }

        return 0;
    }
}
