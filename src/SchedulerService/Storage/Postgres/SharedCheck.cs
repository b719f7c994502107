namespace SchedulerService.Storage.Postgres;

/// <summary>
/// Runs one check for all who ask at about the same time. A check proves something only of the writes before it, so whoever asks
/// while one is under way gets the next.
/// </summary>
internal sealed class SharedCheck(Func<Task> check)
{
    private readonly Lock _lock = new();
    private Task _latest = Task.CompletedTask;
    private bool _isLatestWaiting;

    public Task RunAsync()
    {
        lock (_lock)
        {
            if (!_isLatestWaiting)
            {
                _isLatestWaiting = true;
                var before = _latest;
                _latest = Task.Run(() => RunAfterAsync(before));
            }

            return _latest;
        }
    }

    private async Task RunAfterAsync(Task before)
    {
        await before.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
        {
            _isLatestWaiting = false;
        }

        await check();
    }
}
