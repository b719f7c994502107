using Npgsql;
using SchedulerService.Storage;
using SchedulerService.Storage.Postgres;

namespace SchedulerService.Tests.Storage;

public sealed class PostgresLockTests
{
    [Fact]
    public async Task Locked_rows_fail_only_their_own_cells_even_if_they_outnumber_the_connections()
    {
        await using var database = await TestDatabase.Create(Postgres);
        await using var store = await PostgresStore.OpenAsync(database.ConnectionString);
        var free = (await store.CreateAsync("free", [1]))!.Value;
        List<Head> locked = [];
        while (locked.Count < 20)
        {
            locked.Add((await store.CreateAsync($"locked-{locked.Count}", [1]))!.Value);
        }

        await using var source = NpgsqlDataSource.Create(database.ConnectionString);
        await using var holder = await source.OpenConnectionAsync(Cancellation);
        await holder.ExecuteAsync("BEGIN; SELECT FROM cells WHERE name <> 'free' FOR UPDATE");
        var refused = Task.WhenAll(locked.Select(head => Assert.ThrowsAsync<StoreException>(() => Append(head))));
        do
        {
            Assert.True(await Append(free));
            free = free.Next;
        }
        while (!refused.IsCompleted);

        Assert.All(await refused, failure => Assert.Contains("locked", failure.Message));

        // No statement is left waiting in the server, to add its entry once the lock is gone.
        await holder.ExecuteAsync("COMMIT");
        Assert.All(await Task.WhenAll(locked.Select(Append)), Assert.True);

        Task<bool> Append(Head head) => store.AppendWhenReadyAsync(head, () => [2], sync: true);
    }

    [Fact]
    public async Task Those_who_ask_during_a_check_share_the_next_and_not_its_failure()
    {
        var (running, ending) = (new TaskCompletionSource(), new TaskCompletionSource());
        var checks = 0;
        var shared = new SharedCheck(() =>
        {
            var result = ++checks == 1 ? ending.Task : Task.CompletedTask;
            running.TrySetResult();
            return result;
        });

        var first = shared.RunAsync();
        await running.Task;
        Task[] later = [shared.RunAsync(), shared.RunAsync(), shared.RunAsync()];
        ending.SetException(new StoreException("Away."));

        await Assert.ThrowsAsync<StoreException>(() => first);
        await Task.WhenAll(later);
        Assert.Equal(2, checks);
    }
}
