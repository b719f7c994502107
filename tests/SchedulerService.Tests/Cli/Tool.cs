using System.Text.Json.Nodes;
using SchedulerService.Cli;

namespace SchedulerService.Tests.Cli;

/// <summary>One run of <c>aoi-scheduler</c> in this process.</summary>
internal sealed record Tool(int ExitCode, string Output, string Error)
{
    public static async Task<Tool> Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return new(await CommandLine.RunAsync(arguments, output, error, Cancellation), output.ToString(), error.ToString());
    }

    public static async Task<string> Succeed(params string[] arguments)
    {
        var run = await Run(arguments);
        Assert.True(run.ExitCode == 0, run.Error);
        return run.Output;
    }

    public static async Task<JsonNode> Json(params string[] arguments) =>
        JsonNode.Parse(await Succeed([.. arguments, "--format", "json"]))!;

    public static async Task Fail(string cause, params string[] arguments)
    {
        var run = await Run(arguments);
        Assert.Equal((1, ""), (run.ExitCode, run.Output));
        Assert.Contains(cause, run.Error);
        Assert.DoesNotContain("   at ", run.Error);
    }
}
