using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Polling;
using static SchedulerService.Testing.Http;

namespace SchedulerService.Tests.Gateway;

public sealed class StandardOutputTests : IDisposable
{
    private readonly HandClock _clock = new();
    private readonly SenderLog _log = new();
    private readonly Pipe _pipe = new();
    private readonly CancellationTokenSource _ended = new();
    private readonly ReadingSender _sender;

    public StandardOutputTests() => _sender = new ReadingSender(PlantText.Read(PlantText.With()), _pipe, _log, _clock);

    public void Dispose()
    {
        _pipe.Dispose();
        _ended.Dispose();
    }

    [Fact]
    public async Task A_reader_that_pauses_briefly_gets_every_reading_and_no_status()
    {
        _sender.Outbox.Post(new Message("a/status", "online", IsRetained: true));
        var sending = await StartWithFullPipe(readings: 4);

        _pipe.Drained.SetResult();
        await Until(() => Task.FromResult(_pipe.Text == "1\n2\n3\n4\n"));
        await _ended.CancelAsync();
        await sending;

        Assert.Equal("", _log.Text);
    }

    [Fact]
    public async Task What_a_stuck_reader_misses_is_counted_and_logged()
    {
        var sending = await StartWithFullPipe(readings: 4);

        _clock.Advance(2 * Outbox.LongestWait);
        _sender.Outbox.Post(new Message("a", "5"));
        await _log.Shows("A reading for a was dropped, because the standard output");
        await Until(() =>
        {
            _clock.FireTimer();
            return Task.FromResult(_log.Text.Contains("in the last minute: 3. Since the start: 3."));
        });
        await _ended.CancelAsync();
        await sending;

        Assert.EndsWith("Readings dropped in this run: 5.", _log.Text);
        Assert.Equal(3, _log.Text.Split('\n').Length);
    }

    private async Task<Task> StartWithFullPipe(int readings)
    {
        for (var count = 1; count <= readings; count++)
        {
            _sender.Outbox.Post(new Message("a", $"{count}"));
        }

        var sending = _sender.RunAsync(_ended.Token);
        await Until(() => Task.FromResult(_pipe.Text == "1\n"));
        return sending;
    }

    /// <summary>No write ends before the pipe is drained.</summary>
    private sealed class Pipe : StringWriter
    {
        public TaskCompletionSource Drained { get; } = new();

        public string Text { get; private set; } = "";

        public override Task WriteAsync(string? value)
        {
            Text += value;
            return Drained.Task;
        }
    }
}
