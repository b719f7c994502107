namespace SchedulerService.Api;

/// <summary>
/// Marks the requests of <c>aoi-scheduler poll</c>. That gateway polls only the devices of its plant file, so the dashboard does not
/// offer to add devices to its cells.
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
