using System.Buffers;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using SchedulerService.Cells;

namespace SchedulerService.Api;

/// <summary>A request's body, read whole within a limit. Only types that a web page cannot post to another site are accepted.</summary>
internal readonly record struct RequestBody(ReadOnlyMemory<byte> Bytes, bool IsCsv, string? Charset)
{
    public const string Json = "application/json";
    public const string Csv = "text/csv";

    public static async ValueTask<RequestBody> ReadAsync(HttpRequest request, int limit, bool allowCsv = false)
    {
        var (isCsv, charset) = request.ContentType == Json ? (false, null) : TypeOf(request, allowCsv);
        if (request.ContentLength > limit)
        {
            throw TooLarge(limit);
        }

        // The limit is ours to enforce and to explain. The server's would also count the framing of chunks.
        request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize = null;
        ArrayBufferWriter<byte>? gathered = null;
        while (true)
        {
            var read = await request.BodyReader.ReadAsync();
            var (buffer, isWhole) = (read.Buffer, read.IsCompleted && gathered is null);
            var isTooLarge = (gathered?.WrittenCount ?? 0) + buffer.Length > limit;
            var whole = isWhole && !isTooLarge ? buffer.ToArray() : null;
            foreach (var segment in isWhole || isTooLarge ? ReadOnlySequence<byte>.Empty : buffer)
            {
                (gathered ??= new()).Write(segment.Span);
            }

            request.BodyReader.AdvanceTo(buffer.End);
            if (isTooLarge || read.IsCompleted)
            {
                return isTooLarge ? throw TooLarge(limit) : new(whole ?? gathered!.WrittenMemory, isCsv, charset);
            }
        }
    }

    private static (bool IsCsv, string? Charset) TypeOf(HttpRequest request, bool allowCsv)
    {
        _ = MediaTypeHeaderValue.TryParse(request.ContentType, out var type);
        var isCsv = allowCsv && type?.MediaType.Equals(Csv, StringComparison.OrdinalIgnoreCase) == true;
        return isCsv || request.HasJsonContentType()
            ? (isCsv, HeaderUtilities.RemoveQuotes(type!.Charset).Value)
            : throw new RefusalException(new(
                StatusCodes.Status415UnsupportedMediaType, $"Send the header 'Content-Type: {Json}'{(allowCsv ? $" or 'Content-Type: {Csv}'" : "")}."));
    }

    private static RefusalException TooLarge(int limit) =>
        new(new(StatusCodes.Status413PayloadTooLarge, $"The body is larger than the limit of {limit} bytes for this request."));
}
