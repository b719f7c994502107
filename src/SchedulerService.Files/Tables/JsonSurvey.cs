namespace SchedulerService.Files.Tables;

/// <summary>What a file of JSON holds beside the columns of its table.</summary>
internal sealed class JsonSurvey
{
    /// <summary>The first of its fields, as paths with dots.</summary>
    public List<string> Paths { get; } = [];

    public int LinesWithoutJson { get; set; }

    /// <summary>The line on which a value begins that the file does not finish.</summary>
    public int? CutAtLine { get; set; }

    /// <summary>The lines before the last on which a value begins and is cut off.</summary>
    public List<int> CutLines { get; } = [];

    public JsonWrappers Wrappers { get; } = new();

    /// <summary>Whether it is one object that is no wrapper.</summary>
    public bool IsLoneObject { get; set; }
}
