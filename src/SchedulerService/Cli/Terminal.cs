using System.CommandLine;
using SchedulerService.Cli.Output;
using Spectre.Console;

namespace SchedulerService.Cli;

/// <summary>
/// A command's surroundings. Results go to the output; notes and progress go to the error stream, so that a pipe gets only data.
/// </summary>
internal sealed class Terminal(TextWriter error, CancellationToken cancellation)
{
    public CancellationToken Cancellation => cancellation;

    /// <summary>Makes a command print the report that <paramref name="run"/> returns, in the format asked for.</summary>
    public static Command Reporting(Command command, Func<ParseResult, Terminal, Report> run)
    {
        var format = new Option<string>("--format") { Description = "The form of the result.", DefaultValueFactory = _ => "table" };
        command.Add(format.AcceptOnlyFromAmong("table", "json", "csv"));
        command.SetAction(async (parsed, cancellation) =>
        {
            // On another thread, so that Ctrl-C ends the command even in a step that does not look for it.
            var streams = parsed.InvocationConfiguration;
            var report = await Task.Run(() => run(parsed, new Terminal(streams.Error, cancellation)), cancellation).WaitAsync(cancellation);
            ReportWriter.Write(report, parsed.GetRequiredValue(format), streams.Output);
        });
        return command;
    }

    public void Note(string text) => error.WriteLine(text);

    /// <summary>Does work that calls back after each of its steps, with a progress bar if a person is watching.</summary>
    public T WithProgress<T>(string title, long steps, Func<Action, T> work)
    {
        if (Console.IsErrorRedirected || error != Console.Error)
        {
            return work(() => { });
        }

        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(error), Interactive = InteractionSupport.Yes });
        using var restoreCursor = cancellation.Register(() => console.Cursor.Show());
        return console.Progress().AutoClear(true).Start(context =>
        {
            var task = context.AddTask(title, maxValue: steps);
            return work(() => task.Increment(1));
        });
    }
}
