namespace SchedulerService.Input;

/// <summary>Tells a slip of the finger from a name that is simply somebody else's. The first is refused, the second ignored.</summary>
internal static class Spelling
{
    /// <summary>The name that differs from <paramref name="typed"/> by one letter added, dropped, changed or swapped, if any.</summary>
    public static string? Intended(string typed, IEnumerable<string> names) =>
        names.FirstOrDefault(name => name.Length >= 4 && IsOneSlipApart(typed.ToUpperInvariant(), name.ToUpperInvariant()));

    private static bool IsOneSlipApart(ReadOnlySpan<char> a, ReadOnlySpan<char> b)
    {
        var same = a.CommonPrefixLength(b);
        a = a[same..];
        b = b[same..];
        return a.IsEmpty || b.IsEmpty
            ? a.Length + b.Length == 1
            : a[1..].SequenceEqual(b) || a.SequenceEqual(b[1..]) || a[1..].SequenceEqual(b[1..])
                || (a.Length > 1 && b.Length > 1 && a[0] == b[1] && a[1] == b[0] && a[2..].SequenceEqual(b[2..]));
    }
}
