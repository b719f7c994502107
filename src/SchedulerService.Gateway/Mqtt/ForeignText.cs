namespace SchedulerService.Gateway.Mqtt;

/// <summary>Makes text from a broker or a certificate fit for the log: short, and on one line.</summary>
internal static class ForeignText
{
    private const int Longest = 200;

    public static string Quote(string text)
    {
        var shown = string.Concat(text.Take(Longest).Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > Longest ? $"'{shown}…'" : $"'{shown}'";
    }
}
