using SchedulerService.Files.Fields;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Recordings;

/// <summary>Tells a log's uplinks from its other rows, and reads their counters.</summary>
internal sealed class Uplinks
{
    private static readonly Rule CounterValue = Rule.Whole(0, uint.MaxValue);

    private readonly LogFile _log;
    private readonly int[] _kinds;
    private readonly int[] _otherEvent;
    private readonly int[] _uplink;
    private readonly int[][] _zeroNeeds;

    public Uplinks(LogFile log)
    {
        var table = log.Table;
        _log = log;
        Format = Array.Find(LogFormats.All, format => table.Find(format.Signs) >= 0 && table.Find(format.Counter) >= 0);
        Places = log.Options.CounterColumn is { } named ? table.Require(named) : table.FindSame(Format?.Counter ?? LogFormats.Counter);
        IsLoRaWan = Format is not null || Places.Contains(table.Find(LogFormats.LoRaWanCounter));
        _kinds = table.FindAll(LogFormats.Kind);
        _uplink = table.FindAll(Format?.Uplink ?? Column.None);
        _otherEvent = _uplink.Length > 0 || table.Json is not null ? table.FindAll(Format?.OtherEvent ?? Column.None) : [];
        _zeroNeeds = log.Options.CounterColumn is null ? Array.ConvertAll(Format?.ZeroNeeds ?? [], table.FindAll) : [];
    }

    public LogFormat? Format { get; }

    /// <summary>The places of the columns that hold counters. It is empty if there are none.</summary>
    public int[] Places { get; }

    public bool IsLoRaWan { get; }

    /// <summary>
    /// Returns the row's uplink counter. Returns null if the row is passed over, or if its counter was noted as a problem.
    /// </summary>
    public long? CounterOf(Row row)
    {
        if (_kinds.Any(place => NamesNoUplink(row[place])) || (row.HasAny(_otherEvent) && !row.HasAny(_uplink)))
        {
            _log.PassOver("of downlinks, acknowledgements and other events");
            return null;
        }

        if (row.HasAny(Places))
        {
            return (long?)_log.Values.Number(row, row.FirstFilled(Places), CounterValue);
        }

        if (_zeroNeeds.Length > 0 && _zeroNeeds.All(row.HasAny) && !row.MayBeCut)
        {
            return 0;
        }

        _log.PassOver("without an uplink counter");
        return null;
    }

    /// <summary>
    /// Whether the file ends in the middle of the counter. The cell is then shorter than the device's previous counter, and is the
    /// beginning of the next one.
    /// </summary>
    public bool IsCut(Row row, long before)
    {
        var next = $"{before + 1}";
        var cell = row.Cells[^1];
        return row.MayBeCut && Places.Contains(row.Cells.Length - 1) && cell.Length < $"{before}".Length
            && next.StartsWith(cell, StringComparison.Ordinal);
    }

    private static bool NamesNoUplink(string kind)
    {
        var word = Heading.Normalise(kind[(kind.LastIndexOf('/') + 1)..]);
        return word.StartsWith("down", StringComparison.Ordinal) || word.EndsWith("datadown", StringComparison.Ordinal)
            || word.EndsWith("downlink", StringComparison.Ordinal) || LogFormats.NoUplinkWords.Contains(word);
    }
}
