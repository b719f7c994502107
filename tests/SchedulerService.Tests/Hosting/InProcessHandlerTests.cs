using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using SchedulerService.Hosting;

namespace SchedulerService.Tests.Hosting;

public sealed class InProcessHandlerTests
{
    [Fact]
    public async Task A_request_that_its_client_gave_up_keeps_its_streams_and_is_waited_for()
    {
        await using var services = new ServiceCollection().BuildServiceProvider();
        using var handler = new InProcessHandler(services);
        var arrived = new TaskCompletionSource();
        var resumed = new TaskCompletionSource();
        string? echoed = null;
        var app = new ApplicationBuilder(services);
        handler.Configure(pipeline => pipeline.Run(EchoAsync))(app);
        app.Build();

        using (var http = new HttpClient(handler, disposeHandler: false))
        using (var body = new StringContent("list"))
        {
            var sending = http.PutAsync(InProcessHandler.Address, body, Cancellation);
            await arrived.Task;
            http.CancelPendingRequests();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sending);
        }

        var draining = handler.DrainAsync();
        Assert.False(draining.IsCompleted);
        resumed.SetResult();
        await draining;
        Assert.Equal("list", echoed);

        async Task EchoAsync(HttpContext context)
        {
            arrived.SetResult();
            await resumed.Task;
            using var reader = new StreamReader(context.Request.Body);
            var text = await reader.ReadToEndAsync(Cancellation);
            await context.Response.WriteAsync(text, Cancellation);
            echoed = text;
        }
    }
}
