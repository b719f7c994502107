using System.Diagnostics;
using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Manual;

/// <summary>Takes a page's steps as a reader would: in order, in one folder, with a terminal for each program that keeps running.</summary>
internal sealed partial class Walk : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    private readonly TempFolder _folder = new();
    private readonly StandIns _standIns;
    private readonly Shell _shell;
    private readonly List<Child> _subscribers = [];
    private readonly List<Child> _servers = [];

    public Walk()
    {
        _standIns = new StandIns(_folder);
        _shell = new Shell(_folder, _standIns);
        foreach (var file in Directory.GetFiles(Path.Combine(Root, "examples"), "*", SearchOption.AllDirectories))
        {
            var copy = _folder[Path.GetRelativePath(Root, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    public async Task Take(IEnumerable<Step> steps)
    {
        foreach (var step in steps)
        {
            var start = Stopwatch.GetTimestamp();
            try
            {
                await Take(step);
            }
            catch (Exception failure) when (failure is not Xunit.Sdk.SkipException)
            {
                Assert.Fail($"{step}\n{failure.Message}");
            }

            TestContext.Current.TestOutputHelper?.WriteLine($"{Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s: {step}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var child in _subscribers.Concat(_servers))
        {
            child.Dispose();
        }

        await _standIns.DisposeAsync();
        _folder.Dispose();
    }

    private static async Task WaitUntil(Func<bool> isDone, Func<string> complaint)
    {
        var start = Stopwatch.GetTimestamp();
        while (!isDone())
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
            {
                Assert.Fail(complaint());
            }

            await Task.Delay(Pause, Cancellation);
        }
    }

    private static Task WaitForOutput(List<ShownLine> shown, Func<string> output) =>
        WaitUntil(() => Lack(shown, output()) is null, () => Lack(shown, output()) ?? "");

    /// <summary>Says which of the shown lines is not in the output. Null if all are.</summary>
    private static string? Lack(List<ShownLine> shown, string output) =>
        shown.Find(line => !line.IsIn(output)) is { } missing ? $"The page shows\n{missing.Text}\nbut the output is\n{output}" : null;

    private async Task Take(Step step)
    {
        var text = await _standIns.PutInto(step.Text);
        switch (step)
        {
            case Step.SavedFile file:
                _standIns.CheckAddressesIn(text);
                _folder.Write(file.Name, text);
                break;
            case Step.Command command:
                await Run(command, Shell.Plain(text));
                break;
            default:
                Assert.Fail($"This block cannot be run. Mark it as {nameof(Page)} describes, or add an {nameof(Excuse)}.");
                break;
        }
    }

    private async Task Run(Step.Command command, string text)
    {
        _standIns.CheckAddressesIn(text);
        List<ShownLine> shown = [];
        foreach (var line in command.Shown)
        {
            shown.Add(line with { Text = await _standIns.PutInto(line.Text) });
        }

        if (text.StartsWith("export ", StringComparison.Ordinal))
        {
            _shell.Export(text);
        }
        else if (Server().IsMatch(text))
        {
            var server = await StartServer(text);
            await WaitForOutput(shown, () => server.Output);
        }
        else if (text.StartsWith("mosquitto_sub ", StringComparison.Ordinal))
        {
            var subscriber = await Subscribe(text);
            await WaitForOutput(shown, () => subscriber.Output);
        }
        else if (text.StartsWith("mosquitto_pub ", StringComparison.Ordinal))
        {
            await Publish(text);
            await WaitForOutput(shown, () => string.Concat(_subscribers.Select(subscriber => subscriber.Output)));
        }
        else
        {
            await RunToEnd(text, command.Fails, shown);
        }
    }

    /// <summary>Starts the service or a gateway. As a reader would, it first stops the running one, unless the new one uses it.</summary>
    private async Task<Child> StartServer(string text)
    {
        if (!text.Contains(" --url ", StringComparison.Ordinal))
        {
            _servers.ForEach(earlier => earlier.Dispose());
            _servers.Clear();
        }

        var server = _shell.Start(text);
        _servers.Add(server);
        await server.Printed("Now listening on");
        return server;
    }

    private async Task<Child> Subscribe(string text)
    {
        var broker = await _standIns.Broker();
        var id = $"reader-{_subscribers.Count}";
        var subscriber = _shell.Start($"{text} -i {id}");
        _subscribers.Add(subscriber);
        await broker.Printed($"{id} 0 ");
        return subscriber;
    }

    private async Task Publish(string text)
    {
        var broker = await _standIns.Broker();
        if (text.Contains("/set/", StringComparison.Ordinal))
        {
            // A command is lost if the gateway has not subscribed yet.
            await broker.Printed("/set/");
        }

        await RunToEnd(text, fails: false, shown: []);
    }

    /// <summary>A command that reads devices is tried again, since on a busy machine their answers can come too late.</summary>
    private async Task RunToEnd(string text, bool fails, List<ShownLine> shown)
    {
        var start = Stopwatch.GetTimestamp();
        while (true)
        {
            using var child = _shell.Start(text);
            var code = await child.Exit();
            var complaint = (code != 0) == fails ? Lack(shown, child.Output) : $"It ended with the code {code}:\n{child.Output}";
            if (complaint is null)
            {
                return;
            }

            Assert.True(ReadsDevices().IsMatch(text) && Stopwatch.GetElapsedTime(start) < Patience, complaint);
            await Task.Delay(Pause, Cancellation);
        }
    }

    /// <summary>The service, or a gateway that keeps running.</summary>
    [GeneratedRegex(@"^aoi-scheduler($| --(?!help)| poll (?!.*--(check|once|help)))")]
    private static partial Regex Server();

    [GeneratedRegex(@"^(mbpoll |aoi-scheduler scan |aoi-scheduler poll .*--once|curl \S+/readings)")]
    private static partial Regex ReadsDevices();
}
