namespace SchedulerService.Files.Fields;

/// <summary>
/// Tells a misspelt name from an unrelated one, so that readers can refuse the first and ignore the second. A slip is one letter added,
/// dropped or changed, or two letters swapped.
/// </summary>
internal static class Spelling
{
    /// <summary>The name that differs from <paramref name="typed"/> by one letter added, dropped, changed or swapped, if any.</summary>
    public static string? Intended(string typed, IEnumerable<string> names) =>
        names.FirstOrDefault(name => name.Length >= 4 && Slips(typed.ToUpperInvariant(), name.ToUpperInvariant(), most: 1) == 1);

    /// <summary>Suggests a name for a word that is refused anyway. The name starts with the word, or is at most two slips away.</summary>
    public static string? Nearest(string typed, IEnumerable<string> names) => (
        from name in names
        let slips = typed.Length >= 4 && name.StartsWith(typed, StringComparison.OrdinalIgnoreCase) ? 1 : Slips(typed, name, most: 2)
        where slips <= Math.Min(2, name.Length / 3)
        orderby slips
        select name).FirstOrDefault();

    /// <summary>The number of slips between two words, or one more than <paramref name="most"/>.</summary>
    private static int Slips(ReadOnlySpan<char> a, ReadOnlySpan<char> b, int most)
    {
        while (!a.IsEmpty && !b.IsEmpty && char.ToUpperInvariant(a[0]) == char.ToUpperInvariant(b[0]))
        {
            a = a[1..];
            b = b[1..];
        }

        if (a.IsEmpty || b.IsEmpty || most == 0)
        {
            return Math.Min(a.Length + b.Length, most + 1);
        }

        var isSwap = a.Length > 1 && b.Length > 1 && a[0] == b[1] && a[1] == b[0];
        var changed = isSwap ? Slips(a[2..], b[2..], most - 1) : Slips(a[1..], b[1..], most - 1);
        return 1 + Math.Min(changed, Math.Min(Slips(a[1..], b, most - 1), Slips(a, b[1..], most - 1)));
    }
}
