using System.Globalization;
using System.Text.RegularExpressions;

namespace SchedulerService.Input.Recordings;

/// <summary>The times of a log's rows. They serve only to put frames in order, so their zone and their unit do not matter.</summary>
internal sealed partial class TimeColumn(Table table)
{
    private readonly int _column = table.Find(RecordingFile.Time);

    /// <summary>The time of day, where it stands in a column beside the date.</summary>
    private readonly int _clock = table.Find(new("date")) == table.Find(RecordingFile.Time) ? table.Find(new("time")) : -1;

    /// <summary>Each way in which all these times can be read: as numbers, with the day first, or with the month first.</summary>
    public static IEnumerable<double[]> Readings(string[] times) =>
        ((Func<string, double?>[])[AsNumber, time => AsDate(DayFirst().Replace(time, "$2/$1/$3")), AsDate])
        .Select(read => times.Select(read).TakeWhile(time => time is not null).Select(time => time!.Value).ToArray())
        .Where(reading => reading.Length == times.Length);

    public string Of(Row row) => row[_column].Contains(':') ? row[_column] : $"{row[_column]} {row[_clock]}".Trim();

    private static double? AsNumber(string time) =>
        double.TryParse(time.Replace(',', '.'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    private static double? AsDate(string time) =>
        DateTimeOffset.TryParse(time, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var date) ? date.UtcTicks : null;

    [GeneratedRegex("^([0-9]{1,2})[./-]([0-9]{1,2})[./-]([0-9]{2,4})")]
    private static partial Regex DayFirst();
}
