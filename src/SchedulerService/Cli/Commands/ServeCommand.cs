using System.CommandLine;
using SchedulerService.Hosting;

namespace SchedulerService.Cli.Commands;

internal static class ServeCommand
{
    public static RootCommand Create(List<string> settings)
    {
        var urls = new Option<string?>("--urls") { Description = $"The addresses to listen on, separated by semicolons. [default: {ServiceHost.DefaultUrl}]" };
        var demo = new Option<bool>("--demo") { Description = "Add the cell 'demo', driven by a simulated gateway." };
        var dataDir = Options.DataDir();
        var root = new RootCommand(
            "Tells IoT gateways which devices to poll, so that their data stays fresh. Without a command, it serves. "
            + "Any setting can be given as --Section:Name=value.") { urls, dataDir, demo };
        root.SetAction((parsed, cancellation) => ServiceHost.RunAsync(
            ServiceHost.CreateBuilder(
                With(
                    settings, ("urls", parsed.GetValue(urls)), ("DataDir", parsed.GetValue(dataDir)),
                    ("Demo", parsed.GetValue(demo) ? "true" : null))),
            cancellation));
        return root;
    }

    /// <summary>Adds the flags that were given to the settings.</summary>
    public static IEnumerable<string> With(List<string> settings, params (string Name, string? Value)[] flags) =>
        settings.Concat(flags.Where(flag => flag.Value is not null).Select(flag => $"--{flag.Name}={flag.Value}"));
}
