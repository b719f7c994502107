using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Lists;

/// <summary>A device is paused if any of <c>paused</c>, <c>disabled</c> and <c>enabled</c> says so.</summary>
internal sealed class PauseColumns(Table table)
{
    private readonly int _paused = table.Find(ListFormats.Paused);
    private readonly int _enabled = IfReadable(table, ListFormats.Enabled);
    private readonly int _disabled = IfReadable(table, ListFormats.Disabled);

    public int[] Places => [_paused, _enabled, _disabled];

    /// <summary>Whether a value under <c>enabled</c>, or with <paramref name="isNegated"/> under <c>disabled</c>, means enabled.</summary>
    public static bool? IsEnabled(string value, bool isNegated) => Heading.Normalise(value) switch
    {
        "enabled" => true,
        "disabled" => false,
        _ => ValueReader.FlagOf(value) ^ isNegated,
    };

    /// <summary>Whether the row's device is paused. Returns null if the list has none of the three columns.</summary>
    public bool? Read(Row row, ValueReader values)
    {
        if (_paused < 0 && _enabled < 0 && _disabled < 0)
        {
            return null;
        }

        return values.Flag(row, _paused) == true
            || IsEnabled(row[_enabled], isNegated: false) == false
            || IsEnabled(row[_disabled], isNegated: true) == false;
    }

    /// <summary>
    /// Finds the column, unless it holds something other than flags, such as dates. It is then the user's own column, so it is noted as
    /// unread instead of being refused.
    /// </summary>
    private static int IfReadable(Table table, Column column)
    {
        var place = table.Find(column);
        return place >= 0 && table.Rows.All(row => row[place] == "" || IsEnabled(row[place], isNegated: false) is not null) ? place : -1;
    }
}
