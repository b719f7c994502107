using System.Collections.Concurrent;
using System.Net;
using SchedulerService.Access;
using SchedulerService.Api;

namespace SchedulerService.Hosting;

/// <summary>
/// Hands a client's requests straight to the service in the same process, whatever addresses, certificates and keys that has.
/// </summary>
internal sealed class InProcessHandler(IServiceProvider services) : HttpMessageHandler, IStartupFilter
{
    private static readonly Grant Admin = new(Role.Admin, Cells: new HashSet<string>());

    /// <summary>The requests that are still being served, although their client has stopped waiting.</summary>
    private readonly ConcurrentDictionary<Task, bool> _abandoned = [];
    private RequestDelegate? _pipeline;

    public static Uri Address { get; } = new("http://localhost");

    /// <summary>Takes hold of the pipeline as it is built.</summary>
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        app.Use(pipeline => _pipeline = pipeline);
        next(app);
    };

    /// <summary>Lets the abandoned requests end, as the server does with its own before the service is taken apart.</summary>
    public async Task DrainAsync() => await Task.WhenAll(_abandoned.Keys).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var context = new DefaultHttpContext { RequestServices = services, RequestAborted = cancellationToken };
        context.Features.Set(Admin);
        context.Features.Set(LightRequest.Mark);
        context.Request.Method = request.Method.Method;
        context.Request.Host = new HostString(Address.Host);
        context.Request.Headers.UserAgent = PollAgent.Name;
        context.Request.Path = PathString.FromUriComponent(request.RequestUri!);
        context.Request.QueryString = QueryString.FromUriComponent(request.RequestUri!);
        if (request.Content is { } content)
        {
            // The body is copied, because a client that stops waiting disposes of its own.
            context.Request.ContentType = content.Headers.ContentType?.ToString();
            context.Request.Body = new MemoryStream(await content.ReadAsByteArrayAsync(cancellationToken));
        }

        var serving = ServeAsync(context);
        try
        {
            return await serving.WaitAsync(cancellationToken);
        }
        catch (OperationCanceledException)
        {
            _abandoned[serving] = true;
            _ = serving.ContinueWith(ended => _abandoned.TryRemove(ended, out _), TaskScheduler.Default);
            throw;
        }
    }

    private async Task<HttpResponseMessage> ServeAsync(HttpContext context)
    {
        using var answer = new MemoryStream();
        context.Response.Body = answer;
        await _pipeline!(context);
        await context.Response.CompleteAsync();

        // The service leaves a request that was given up without an answer, which must not pass for an empty 200.
        context.RequestAborted.ThrowIfCancellationRequested();
        return new HttpResponseMessage((HttpStatusCode)context.Response.StatusCode) { Content = new ByteArrayContent(answer.ToArray()) };
    }
}
