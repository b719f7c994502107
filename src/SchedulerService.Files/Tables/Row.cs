namespace SchedulerService.Files.Tables;

/// <summary>A row of trimmed cells, with the number of the line that it starts on.</summary>
internal readonly record struct Row(int Line, string[] Cells)
{
    /// <summary>Whether it ends a log without a line break, so that its last cell may be incomplete.</summary>
    public bool MayBeCut { get; init; }

    /// <summary>Empty for a column that the table or the row lacks.</summary>
    public string this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : "";

    public bool HasAny(int[] columns) => this[FirstFilled(columns)] != "";

    /// <summary>The first of these columns in which it has something, or else the first of all, or −1.</summary>
    public int FirstFilled(int[] columns)
    {
        foreach (var column in columns)
        {
            if (this[column] != "")
            {
                return column;
            }
        }

        return columns.Length > 0 ? columns[0] : -1;
    }
}
