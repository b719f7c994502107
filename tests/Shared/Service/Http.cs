using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace SchedulerService.Testing;

internal sealed record Reply(int Status, string Text, HttpResponseHeaders Headers, string? MediaType)
{
    public JsonNode Json => JsonNode.Parse(Text)!;

    public long Slot => (long)Json["slot"]!;

    public string[] Devices => Json["devices"].Deserialize<string[]>()!;

    public string[] BadFields => [.. Json["errors"]!.AsObject().Select(error => error.Key)];

    public JsonNode? this[string field] => Json[field];

    public Reply Succeeded()
    {
        Assert.True(Status is >= 200 and < 300, $"{Status}: {Text}");
        return this;
    }

    public Reply Refused(int status)
    {
        Assert.True(Status == status, $"Expected {status}, not {Status}: {Text}");
        Assert.Equal("application/problem+json", MediaType);
        return this;
    }
}

/// <summary>The API as a client sees it. A body is JSON text, an object to serialise, or ready content.</summary>
internal static class Http
{
    public static async Task<Reply> Send(
        this HttpClient http, string method, string path, object? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new(method), path);
        request.Content = body is null or HttpContent
            ? (HttpContent?)body
            : new StringContent(
                body as string ?? JsonSerializer.Serialize(body, JsonSerializerOptions.Web), Encoding.UTF8, "application/json");
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using var response = await http.SendAsync(request, Cancellation);
        var text = await response.Content.ReadAsStringAsync(Cancellation);
        return new((int)response.StatusCode, text, response.Headers, response.Content.Headers.ContentType?.MediaType);
    }

    public static async Task<Reply> Get(this HttpClient http, string path) => (await http.Send("GET", path)).Succeeded();

    public static async Task<Reply> Put(this HttpClient http, string path, object body) => (await http.Send("PUT", path, body)).Succeeded();

    public static async Task<Reply> Post(this HttpClient http, string path, object body) =>
        (await http.Send("POST", path, body)).Succeeded();

    public static HttpContent Bytes(byte[] bytes, string type) =>
        new ByteArrayContent(bytes) { Headers = { ContentType = MediaTypeHeaderValue.Parse(type) } };

    public static HttpContent Csv(string text) => Bytes(Encoding.UTF8.GetBytes(text), "text/csv");

    public static object Report(long? slot, params (string Device, bool Delivered)[] outcomes) =>
        new { slot, outcomes = outcomes.Select(outcome => new { outcome.Device, outcome.Delivered }) };

    public static async Task CreateCell(this HttpClient http, string cell, int k, string policy, params IEnumerable<string> ids)
    {
        await http.Put($"cells/{cell}", new { k, policy });
        await http.Post($"cells/{cell}/devices", ids.Select(id => new { id }));
    }

    public static Task TablesReady(this HttpClient http, string cell) =>
        Until(async () => (bool)(await http.Get($"cells/{cell}"))["tablesReady"]!);

    /// <summary>Waits for something that gives no signal and can only be asked about.</summary>
    public static async Task Until(
        Func<Task<bool>> isSo, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(isSo))] string what = "")
    {
        for (var giveUp = Environment.TickCount64 + 120_000; !await isSo(); await Task.Delay(25, Cancellation))
        {
            Assert.True(Environment.TickCount64 < giveUp, $"Never came true: {what}");
        }
    }
}
