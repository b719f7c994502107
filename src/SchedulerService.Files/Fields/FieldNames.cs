namespace SchedulerService.Files.Fields;

/// <summary>The fields that a JSON object may have. A name that differs from one of them by one letter is refused as a slip.</summary>
internal sealed class FieldNames(params string[] all)
{
    public const int MaxCount = 16;

    public string[] All => all;

    /// <summary>The place of a name, which must be one of them. This loop takes a fraction of the time of a generic search.</summary>
    public int PlaceOf(string name)
    {
        var place = 0;
        while (all[place] != name)
        {
            place++;
        }

        return place;
    }
}
