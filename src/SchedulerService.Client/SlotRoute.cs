using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace SchedulerService.Client;

internal sealed record Report(long Slot, PollOutcome[] Outcomes);

internal sealed record Answer(long Slot, string[] Devices, string[]? Ignored = null);

/// <summary>Single requests to a cell's <c>/slot</c>. Each failure moves on to the next address.</summary>
internal sealed class SlotRoute(GatewayOptions options, HttpClient http)
{
    private readonly Uri[] _addresses =
        [.. options.Addresses.Select(
            address => new Uri($"{address.AbsoluteUri.TrimEnd('/')}/cells/{Uri.EscapeDataString(options.Cell)}/slot"))];

    private int _current;

    /// <summary>Sends a report, or without one asks for the open slot. A 409 names the open slot too, and so is an answer.</summary>
    public async Task<Answer> SendAsync(Report? report, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(report is null ? HttpMethod.Get : HttpMethod.Post, _addresses[_current]);
        request.Headers.Authorization = options.Key is null ? null : new("Bearer", options.Key);
        request.Content = report is null ? null : Body(report);
        using var timeout = new CancellationTokenSource(options.RequestTimeout, options.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            using var response = await http.SendAsync(request, either.Token).ConfigureAwait(false);
            if (response.StatusCode is not (HttpStatusCode.OK or HttpStatusCode.Conflict))
            {
                var problem = await response.Content.ReadAsStringAsync(either.Token).ConfigureAwait(false);
                throw new HttpRequestException(
                    $"{request.RequestUri} answered {(int)response.StatusCode}: {problem}", null, response.StatusCode);
            }

            return await response.Content.ReadFromJsonAsync(WireJson.Default.Answer, either.Token).ConfigureAwait(false)
                ?? throw new JsonException();
        }
        catch (Exception exception) when (!cancellation.IsCancellationRequested)
        {
            _current = (_current + 1) % _addresses.Length;
            throw exception as HttpRequestException
                ?? new HttpRequestException($"{request.RequestUri} gave no schedule in time.", exception);
        }
    }

    /// <summary>As bytes, so that it goes out with its length and not in chunks.</summary>
    private static ByteArrayContent Body(Report report) =>
        new(JsonSerializer.SerializeToUtf8Bytes(report, WireJson.Default.Report)) { Headers = { ContentType = new("application/json") } };
}

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, RespectRequiredConstructorParameters = true, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Report))]
[JsonSerializable(typeof(Answer))]
internal sealed partial class WireJson : JsonSerializerContext;
