namespace SchedulerService.Files.Fields;

/// <summary>The fields that a JSON object may have.</summary>
/// <param name="guarded">The fields whose misspellings are refused. A misspelling is a name that differs by one letter.</param>
/// <param name="added">
/// The fields that came with a later release. Their misspellings are not refused, because such a name may be a user's own field, which
/// earlier releases accepted.
/// </param>
internal sealed class FieldNames(string[] guarded, params string[] added)
{
    public const int MaxCount = 10;

    public string[] Guarded => guarded;

    public string[] All { get; } = [.. guarded, .. added];
}
