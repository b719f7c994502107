using System.CommandLine;
using SchedulerService.Cli.Output;

namespace SchedulerService.Cli;

/// <summary>A command that computes a report, and prints it in the format asked for.</summary>
internal abstract class ReportCommand : Subcommand
{
    private readonly Option<string?> _format = Flags.Choice("--format", "The form of the result.", "table", "json", "csv");

    protected ReportCommand(string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        Add(_format);
        SetAction(RunAsync);
    }

    protected static string Invariant(FormattableString text) => FormattableString.Invariant(text);

    protected void AddOptions(params Option[] options) => Array.ForEach(options, Add);

    protected abstract Report Run(ParseResult parsed, Terminal terminal);

    /// <summary>The work is on another thread, so that Ctrl-C ends the command even in a step that does not look for it.</summary>
    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var streams = parsed.InvocationConfiguration;
        var report = await Task.Run(() => Run(parsed, new Terminal(streams.Error, cancellation)), cancellation).WaitAsync(cancellation);
        ReportWriter.Write(report, parsed.GetValue(_format)!, streams.Output);
    }
}
