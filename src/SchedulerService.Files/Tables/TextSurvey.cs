using System.Text;

namespace SchedulerService.Files.Tables;

/// <summary>What one pass over a text has found, before any of it is understood.</summary>
internal sealed record TextSurvey(Encoding Encoding)
{
    public long Bytes { get; init; }

    public long Lines { get; init; }

    public long Braces { get; init; }

    /// <summary>Whether the text ends with a line break. A log that was copied while it was being written may not.</summary>
    public bool EndsWithNewline { get; init; } = true;

    /// <summary>The first line that is not valid in this encoding, or null if all are.</summary>
    public long? BadLine { get; init; }

    public int BufferSize => (int)Math.Clamp(Bytes + 1, 256, 1 << 16);
}
