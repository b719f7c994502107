using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SchedulerService.Testing;

/// <summary>A process that we started, with all that it has printed. Disposing of it kills it.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Lock _lock = new();
    private readonly StringBuilder _output = new();
    private TaskCompletionSource _printed = new();
    private int _openStreams = 2;

    public Child(string program, params IEnumerable<string> arguments)
    {
        _process = new() { StartInfo = new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true } };
        _process.OutputDataReceived += Collect;
        _process.ErrorDataReceived += Collect;
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public Process Process => _process;

    public string Output
    {
        get
        {
            lock (_lock)
            {
                return _output.ToString();
            }
        }
    }

    /// <summary>Runs a program to its end, and returns what it printed. It must succeed.</summary>
    public static async Task<string> Run(string program, params IEnumerable<string> arguments)
    {
        using var child = new Child(program, arguments);
        return await child.Exit() == 0 ? child.Output : throw new InvalidOperationException($"{program} failed:\n{child.Output}");
    }

    public async Task<Match> Printed(string pattern)
    {
        while (true)
        {
            Task more;
            lock (_lock)
            {
                if (Regex.Match(_output.ToString(), pattern) is { Success: true } match)
                {
                    return match;
                }

                more = _openStreams > 0
                    ? _printed.Task
                    : throw new InvalidOperationException($"It ended without printing '{pattern}':\n{_output}");
            }

            await more.WaitAsync(Patience);
        }
    }

    public async Task<int> Exit()
    {
        await _process.WaitForExitAsync().WaitAsync(Patience);
        return _process.ExitCode;
    }

    public Task Signal(string name) => Run("sh", "-c", $"kill -s {name} {_process.Id.ToString(CultureInfo.InvariantCulture)}");

    /// <summary>SIGKILL, which the process cannot see coming.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
    }

    private void Collect(object sender, DataReceivedEventArgs line)
    {
        lock (_lock)
        {
            _output.AppendLine(line.Data);
            _openStreams -= line.Data is null ? 1 : 0;
            var printed = _printed;
            _printed = new(TaskCreationOptions.RunContinuationsAsynchronously);
            printed.SetResult();
        }
    }
}
