namespace SchedulerService.Files.Fields;

/// <summary>The fields that a JSON object may have.</summary>
/// <param name="guarded">A name that is one slip away from one of these is refused.</param>
/// <param name="added">
/// Those that came with a later release. What looks like a slip of one may be a field of somebody's own that used to pass.
/// </param>
internal sealed class FieldNames(string[] guarded, params string[] added)
{
    public const int MaxCount = 10;

    public string[] Guarded => guarded;

    public string[] All { get; } = [.. guarded, .. added];
}
