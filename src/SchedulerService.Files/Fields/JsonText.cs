using System.Text;
using System.Text.Json;

namespace SchedulerService.Files.Fields;

internal static class JsonText
{
    public const int MaxDepth = 16;

    /// <summary>Comments and trailing commas are allowed, because people also write these files by hand.</summary>
    public static JsonDocumentOptions Options { get; } = new()
    {
        MaxDepth = MaxDepth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static JsonDocument Parse(ReadOnlyMemory<byte> utf8, string what = "body")
    {
        try
        {
            return JsonDocument.Parse(utf8.Span.StartsWith(Encoding.UTF8.Preamble) ? utf8[3..] : utf8, Options);
        }
        catch (JsonException exception)
        {
            throw InputException.Invalid(what, utf8.IsEmpty ? "It is empty. Expected JSON." : Describe(exception, firstLine: 1));
        }
    }

    public static string Describe(JsonException exception, int firstLine) =>
        $"It is not valid JSON at line {exception.LineNumber + firstLine}, byte {exception.BytePositionInLine + 1}: {Cause(exception)}";

    private static string Cause(JsonException exception) =>
        string.Concat(exception.Message.Split(" LineNumber:")[0].Where(c => !char.IsControl(c)).Take(200));
}
