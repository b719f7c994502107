using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>Finds pairs of ids that probably mean one device. Only the user can be sure, so they get a note and are not merged.</summary>
internal static class IdTwins
{
    /// <summary>The search is skipped for more ids than this, because it would hold up an import.</summary>
    public const int MaxIds = 100_000;

    /// <summary>A note on the <paramref name="fresh"/> ids that look like one another, or like the <paramref name="known"/> ones.</summary>
    public static IEnumerable<string> Notes(IReadOnlyCollection<string> fresh, IReadOnlyCollection<string> known)
    {
        if (fresh.Count == 0 || fresh.Count + known.Count > MaxIds)
        {
            return [];
        }

        var seen = new Dictionary<string, string>();
        foreach (var id in known)
        {
            seen.TryAdd(KeyOf(id), id);
        }

        var twins = fresh.Where(id => !seen.TryAdd(KeyOf(id), id)).ToList();
        if (twins is not [var first, ..])
        {
            return [];
        }

        var more = twins.Count > 1 ? $" So do {twins.Count - 1} more pair(s)." : "";
        var pair = $"{Problems.Quote(seen[KeyOf(first)])} and {Problems.Quote(first)}";
        return [$"{pair} differ only in their separators, and count as two.{more}"];
    }

    /// <summary>Whether one set of ids consists of hardware addresses, while the other has names.</summary>
    public static bool AreOfOtherKinds(IReadOnlyCollection<string> some, IReadOnlyCollection<string> others) =>
        some.Count > 0 && others.Count > 0 && (IsAddressesAgainstNames(some, others) || IsAddressesAgainstNames(others, some));

    private static bool IsAddressesAgainstNames(IEnumerable<string> addresses, IEnumerable<string> names) =>
        addresses.All(IdText.IsAddress) && !names.All(IdText.IsAddress);

    /// <summary>Returns a key that twins share. It keeps the separators between the numbers of a name, because 1-12 is not 11-2.</summary>
    private static string KeyOf(string id)
    {
        var skeleton = IdText.Skeleton(id);
        var numbers = id.Split([.. id.Where(character => !char.IsDigit(character))], StringSplitOptions.RemoveEmptyEntries);
        return IdText.IsAddress(id) || numbers.Length < 2 ? skeleton : $"{skeleton} {string.Join(' ', numbers)}";
    }
}
