namespace SchedulerService.Api;

/// <summary>
/// Marks the requests of <c>aoi-scheduler poll</c>. That gateway polls only the devices of its file, so the page offers to add none.
/// </summary>
internal sealed class PollAgent(HttpMessageHandler network) : DelegatingHandler(network)
{
    public const string Name = "aoi-scheduler-poll";

    public static bool HasSent(HttpRequest request) => request.Headers.UserAgent == Name;

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        request.Headers.UserAgent.ParseAdd(Name);
        return base.SendAsync(request, cancellationToken);
    }
}
