namespace SchedulerService.Cells;

/// <summary>Runs long computations outside the thread pool, whose few threads are for slots.</summary>
internal static class OwnThread
{
    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
