using System.CommandLine;
using SchedulerService.Hosting;

namespace SchedulerService.Cli;

/// <summary>The flags of a command that runs the service.</summary>
internal sealed class ServiceFlags(List<string> settings)
{
    public Option<string?> Urls { get; } =
        Flags.Text("--urls", $"The addresses to listen on, separated by semicolons. [default: {ServiceHost.DefaultUrl}]");

    public Option<string?> DataDir { get; } = Flags.DataDir();

    public Option<bool> Demo { get; } = Flags.Switch("--demo", "Add the cell 'demo', driven by a simulated gateway.");

    public Option[] All => [Urls, DataDir, Demo];

    /// <summary>The flags that apply only to a service in this process. A gateway whose service runs elsewhere refuses them.</summary>
    public Option[] OfOwnService => [DataDir, Demo];

    /// <summary>Adds the flags that were given to the settings.</summary>
    public static IEnumerable<string> With(List<string> settings, params (string Name, string? Value)[] flags) =>
        settings.Concat(flags.Where(flag => flag.Value is not null).Select(flag => $"--{flag.Name}={flag.Value}"));

    public IEnumerable<string> SettingsIn(ParseResult parsed) => With(
        settings,
        ("urls", parsed.GetValue(Urls)),
        (nameof(Settings.DataDir), parsed.GetValue(DataDir)),
        (nameof(Settings.Demo), parsed.GetValue(Demo) ? "true" : null));
}
