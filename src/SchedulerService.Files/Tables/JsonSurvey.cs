namespace SchedulerService.Files.Tables;

/// <summary>What a file of JSON holds beside the columns of its table.</summary>
internal sealed class JsonSurvey
{
    /// <summary>The first fields that were found in the file, as paths with dots. Messages list them for the user.</summary>
    public List<string> Paths { get; } = [];

    public int LinesWithoutJson { get; set; }

    /// <summary>The line on which a value begins that the file does not finish.</summary>
    public int? CutAtLine { get; set; }

    /// <summary>The lines on which a value begins that is cut off in the middle of the file.</summary>
    public List<int> CutLines { get; } = [];

    public JsonWrappers Wrappers { get; } = new();

    /// <summary>Whether the file is a single object that is itself a row, rather than a wrapper around a list of rows.</summary>
    public bool IsLoneObject { get; set; }
}
