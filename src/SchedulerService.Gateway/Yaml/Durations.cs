using System.Globalization;
using System.Text.RegularExpressions;

namespace SchedulerService.Gateway.Yaml;

/// <summary>Reads and writes times such as <c>300ms</c>, <c>5 sec</c> and <c>1h30m</c>.</summary>
internal static partial class Durations
{
    private static readonly Choices<long> TicksPerUnit = new(
        (TimeSpan.TicksPerMillisecond, "ms msec msecs millisecond milliseconds"),
        (TimeSpan.TicksPerSecond, "s sec secs second seconds"),
        (TimeSpan.TicksPerMinute, "min m mins minute minutes"),
        (TimeSpan.TicksPerHour, "h hr hrs hour hours"),
        (TimeSpan.TicksPerDay, "d day days"));

    public static string Units => TicksPerUnit.Listed;

    /// <summary>
    /// Reads a time, or returns null if the text is none. Units must get smaller from left to right, so that <c>1s5s</c> is not taken
    /// for 6 s.
    /// </summary>
    public static TimeSpan? Parse(string text)
    {
        if (Parts().Match(text) is not { Success: true } parts)
        {
            return text == "0" ? TimeSpan.Zero : null;
        }

        var ticks = 0m;
        var lastUnit = long.MaxValue;
        foreach (var (number, word) in parts.Groups[1].Captures.Zip(parts.Groups[2].Captures))
        {
            // Many tools read a capital M as a month.
            if (word.Value == "M" || TicksPerUnit.Find(word.Value) is not { } unit || unit >= lastUnit)
            {
                return null;
            }

            ticks += decimal.Parse(number.Value, CultureInfo.InvariantCulture) * unit;
            lastUnit = unit;
        }

        return ticks <= long.MaxValue ? TimeSpan.FromTicks((long)ticks) : null;
    }

    /// <summary>Writes a limit in the largest unit that gives a whole number.</summary>
    public static string Show(TimeSpan time) => time.Ticks switch
    {
        0 => "0",
        var ticks when ticks % TimeSpan.TicksPerDay == 0 => $"{ticks / TimeSpan.TicksPerDay}d",
        var ticks when ticks % TimeSpan.TicksPerMinute == 0 => $"{ticks / TimeSpan.TicksPerMinute}min",
        var ticks => $"{ticks / TimeSpan.TicksPerMillisecond}ms",
    };

    [GeneratedRegex(@"^(?:([0-9]{1,9}(?:\.[0-9]{1,9})?|\.[0-9]{1,9})\s*([A-Za-z]{1,12})\s*){1,5}$")]
    private static partial Regex Parts();
}
