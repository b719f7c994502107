using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Manual;

/// <summary>Starts the manual's commands in a scratch folder, with the built executable as <c>aoi-scheduler</c>.</summary>
internal sealed partial class Shell(TempFolder folder, StandIns standIns)
{
    private readonly List<string> _exports = [];

    /// <summary>The command without a comment at its end, and with the installed program's name for the way that a clone runs it.</summary>
    public static string Plain(string command) =>
        Comment().Replace(command, "").Replace("dotnet run --project src/SchedulerService --", "aoi-scheduler");

    /// <summary>Keeps an <c>export</c> for the commands that follow.</summary>
    public void Export(string command) => _exports.Add(command);

    public Child Start(string command)
    {
        var name = command.Split(' ')[0];
        var arguments = Shortened(command)[name.Length..];
        string[] script =
        [
            $"cd '{folder.Path}'",
            $"export ASPNETCORE_URLS=http://localhost:{standIns.PortFor(StandIns.ServicePort)} no_proxy=localhost,127.0.0.1",
            .. _exports,
            $"exec {ProgramFor(name)}{arguments}",
        ];
        return new Child(Program("sh"), "-ec", string.Join('\n', script));
    }

    /// <summary>A simulation that would run for long gets few slots. What the pages show of those holds for a short run too.</summary>
    private static string Shortened(string command) =>
        LongSimulation().IsMatch(command) ? $"{Length().Replace(command, "")} --slots 1000 --runs 2" : command;

    /// <summary>Only these programs are run, so that a new command in the manual cannot change the computer that tests it.</summary>
    private string ProgramFor(string name) => name switch
    {
        "aoi-scheduler" => $"dotnet '{ServiceProcess.Executable}'",
        "curl" => $"'{Program(name)}' --silent --show-error --fail-with-body",
        "mosquitto_sub" or "mosquitto_pub" => $"'{Program(name)}' -h 127.0.0.1 -p {standIns.PortFor(StandIns.BrokerPort)}",
        "getconf" or "mbpoll" or "openssl" or "python3" or "sh" or "uname" => $"'{Program(name)}'",
        _ => throw new InvalidOperationException($"Add the program {name} to {nameof(Shell)}, or add an {nameof(Excuse)}."),
    };

    [GeneratedRegex(@"\s+# .*$")]
    private static partial Regex Comment();

    [GeneratedRegex("^aoi-scheduler (simulate|plan|reproduce) ")]
    private static partial Regex LongSimulation();

    [GeneratedRegex(@" --(slots|runs) \d+")]
    private static partial Regex Length();
}
