using Microsoft.Data.Sqlite;

namespace SchedulerService.Storage.Sqlite;

/// <summary>
/// Makes all writes to the database, one commit at a time. If no other work is waiting in the thread pool, a caller commits on its own
/// thread, which spares a hand-over. Otherwise the commit is queued behind that work, so that the writes of the waiting requests share
/// one commit and one wait for the disk.
/// </summary>
internal sealed class GroupCommit(string path) : IThreadPoolWorkItem, IAsyncDisposable
{
    private readonly Lock _lock = new();
    private readonly Checkpointer _checkpointer = new(path);
    private List<Job> _waiting = [];
    private List<Job> _batch = [];
    private bool _isBusy;
    private bool _isDisposed;

    /// <summary>Opened at the first write, so that a database which is refused on reading is never written to.</summary>
    private SqliteWriter? _writer;

    public bool LastCommitFailed { get; private set; }

    /// <summary>Completes when the write is committed. A write that is one statement needs no transaction if it comes alone.</summary>
    public Task<T> RunAsync<T>(bool sync, bool isOneStatement, Func<SqliteWriter, T> write)
    {
        var job = new Job<T>(write) { Sync = sync, IsOneStatement = isOneStatement };
        bool leads;
        lock (_lock)
        {
            if (_isDisposed)
            {
                throw new StoreException("The store is closed.");
            }

            _waiting.Add(job);
            leads = !_isBusy;
            _isBusy = true;
        }

        if (leads && ThreadPool.PendingWorkItemCount > 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
        else if (leads)
        {
            Execute();
        }

        return job.Done.Task;
    }

    public void Execute()
    {
        lock (_lock)
        {
            (_batch, _waiting) = (_waiting, _batch);
        }

        var failure = Commit();
        LastCommitFailed = failure is not null;
        _batch.ForEach(job => job.Finish(failure));
        _batch.Clear();
        if (_writer is not null)
        {
            _checkpointer.Follow(_writer);
        }

        lock (_lock)
        {
            _isBusy = _waiting.Count > 0;
            if (_isBusy)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        while (true)
        {
            lock (_lock)
            {
                _isDisposed = true;
                if (!_isBusy && _checkpointer.IsIdle)
                {
                    _writer?.Dispose();
                    _writer = null;
                    _checkpointer.Dispose();
                    return;
                }
            }

            await Task.Delay(1);
        }
    }

    private Exception? Commit()
    {
        try
        {
            var writer = _writer ??= new SqliteWriter(SqliteFile.Connect(path, SqliteOpenMode.ReadWrite));
            writer.SetSync(_batch.Exists(job => job.Sync));
            if (_batch is [{ IsOneStatement: true } only])
            {
                only.Run(writer);
                return null;
            }

            writer.Begin();
            _batch.ForEach(job => job.Run(writer));
            writer.Commit();
            return null;
        }
        catch (Exception exception)
        {
            if (SqliteFile.IsDamage(exception))
            {
                _writer?.KeepLogAtClose();
            }

            // Closing the connection rolls the transaction back, whatever state the failure left it in.
            _writer?.Dispose();
            _writer = null;
            return exception;
        }
    }

    private abstract class Job
    {
        public required bool Sync { get; init; }

        public required bool IsOneStatement { get; init; }

        public abstract void Run(SqliteWriter writer);

        public abstract void Finish(Exception? failure);
    }

    private sealed class Job<T>(Func<SqliteWriter, T> write) : Job
    {
        private T? _result;

        public TaskCompletionSource<T> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override void Run(SqliteWriter writer) => _result = write(writer);

        public override void Finish(Exception? failure)
        {
            if (failure is null)
            {
                Done.SetResult(_result!);
            }
            else
            {
                Done.SetException(failure);
            }
        }
    }
}
