namespace SchedulerService.Storage;

/// <summary>The version of everything stored: the tables, and the bytes of entries and snapshots.</summary>
internal static class StoreFormat
{
    public const int Version = 1;

    public static void Require(long version, string database)
    {
        if (version != Version)
        {
            throw new StoreException(
                $"{database} has format version {version}, and this program reads version {Version}. It was left untouched."
                + (version > Version ? " Run a newer release." : ""));
        }
    }
}
