using System.CommandLine;
using SchedulerService.Hosting;

namespace SchedulerService.Cli.Commands;

internal sealed class ServeCommand : RootCommand
{
    private readonly Option<string?> _urls =
        Flags.Text("--urls", $"The addresses to listen on, separated by semicolons. [default: {ServiceHost.DefaultUrl}]");

    private readonly Option<string?> _dataDir = Flags.DataDir();
    private readonly Option<bool> _demo = Flags.Switch("--demo", "Add the cell 'demo', driven by a simulated gateway.");

    public ServeCommand(List<string> settings)
        : base("Tells IoT gateways which devices to poll, so that their data stays fresh. Without a command, it serves. "
            + "Any setting can be given as --Section:Name=value.")
    {
        Array.ForEach<Option>([_urls, _dataDir, _demo], Add);
        SetAction((parsed, cancellation) =>
        {
            var all = With(
                settings,
                ("urls", parsed.GetValue(_urls)),
                (nameof(Settings.DataDir), parsed.GetValue(_dataDir)),
                (nameof(Settings.Demo), parsed.GetValue(_demo) ? "true" : null));
            return ServiceHost.RunAsync(ServiceHost.CreateBuilder(all), cancellation);
        });
    }

    /// <summary>Adds the flags that were given to the settings.</summary>
    public static IEnumerable<string> With(List<string> settings, params (string Name, string? Value)[] flags) =>
        settings.Concat(flags.Where(flag => flag.Value is not null).Select(flag => $"--{flag.Name}={flag.Value}"));
}
