namespace SchedulerService.Files.Tables;

/// <summary>A row of trimmed cells, with the number of the line that it starts on.</summary>
internal readonly record struct Row(int Line, string[] Cells)
{
    /// <summary>Whether the row ends a log without a line break, so that its last cell may be incomplete.</summary>
    public bool MayBeCut { get; init; }

    /// <summary>The cell in a column. It is empty if the table or the row lacks that column.</summary>
    public string this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : "";

    public bool HasAny(int[] columns) => this[FirstFilled(columns)] != "";

    /// <summary>
    /// Returns the first of the columns whose cell is not empty. If all are empty it returns the first column, and if none is given,
    /// −1.
    /// </summary>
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
