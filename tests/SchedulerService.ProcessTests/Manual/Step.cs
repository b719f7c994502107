namespace SchedulerService.ProcessTests.Manual;

/// <summary>Something that a page asks its reader to do.</summary>
/// <param name="Page">The page's path from the root of the repository.</param>
/// <param name="Line">The line on which the step starts.</param>
/// <param name="Text">The step as the page has it.</param>
internal abstract record Step(string Page, int Line, string Text)
{
    public sealed override string ToString() => $"{Page}:{Line}: {Text}";

    /// <summary>One shell command, from a block marked <c>sh</c> or from the running text.</summary>
    public sealed record Command(string Page, int Line, string Text) : Step(Page, Line, Text)
    {
        /// <summary>Whether the command is meant to end with an error. Its block is then marked <c>sh fails</c>.</summary>
        public bool Fails { get; init; }

        /// <summary>The lines that the page shows as its output.</summary>
        public List<ShownLine> Shown { get; } = [];
    }

    /// <summary>A file to save. Its block has a name, as in <c>yaml title="plant.yaml"</c>.</summary>
    public sealed record SavedFile(string Page, int Line, string Text, string Name) : Step(Page, Line, Text);

    /// <summary>Any other block. It cannot be run, and so needs an excuse. Its text starts with its opening fence.</summary>
    public sealed record OtherBlock(string Page, int Line, string Text) : Step(Page, Line, Text);
}
