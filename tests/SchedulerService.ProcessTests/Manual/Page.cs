using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Manual;

/// <summary>
/// A page of the manual, taken apart into its running text and its steps. The opening fence of a code block says what the block is:
/// <list type="bullet">
/// <item><c>sh</c> holds commands, and <c>sh fails</c> those that must fail. A comment line under a command is its output.</item>
/// <item><c>LANGUAGE title="NAME"</c> is a file to save under that name.</item>
/// <item><c>LANGUAGE output</c> holds lines that the command before it prints.</item>
/// <item><c>LANGUAGE sample</c> is the same, but its numbers may differ.</item>
/// </list>
/// A command with arguments in the running text is a step too.
/// </summary>
internal sealed partial class Page
{
    private const string Fence = "```";

    public Page(string name, string text)
    {
        Name = name;
        var lines = text.Split('\n');
        for (var index = 0; index < lines.Length; index++)
        {
            if (!lines[index].TrimStart().StartsWith(Fence, StringComparison.Ordinal))
            {
                ReadProse(lines[index], index + 1);
                continue;
            }

            var indent = lines[index].IndexOf(Fence, StringComparison.Ordinal);
            var body = lines.Skip(index + 1).TakeWhile(line => line.Trim() != Fence).Select(line => line[Math.Min(indent, line.Length)..]);
            string[] block = [.. body];
            ReadBlock(lines[index].Trim(), block, index + 1);
            index += block.Length + 1;
        }
    }

    /// <summary>The README, and then every page under <c>docs</c>.</summary>
    public static IReadOnlyList<Page> All { get; } = [Load("README.md"), .. NamesOfDocs().Select(Load)];

    /// <summary>Its path from the root of the repository.</summary>
    public string Name { get; }

    /// <summary>The lines outside its code blocks.</summary>
    public List<string> Prose { get; } = [];

    public List<Step> Steps { get; } = [];

    /// <summary>The steps that have no excuse.</summary>
    public List<Step> StepsToTake => Steps.FindAll(step => !Excuse.IsExcused(step));

    /// <summary>Whether it runs the Modbus gateway or a scan.</summary>
    public bool UsesModbus => StepsToTake.Exists(step => ModbusCommand().IsMatch(step.Text));

    public static Page Named(string name) => All.Single(page => page.Name == name);

    private static Page Load(string name) => new(name, File.ReadAllText(Path.Combine(Root, name)));

    private static IEnumerable<string> NamesOfDocs() =>
        Directory.GetFiles(Path.Combine(Root, "docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}").Order();

    private void ReadProse(string text, int line)
    {
        Prose.Add(text);
        foreach (Match span in CodeSpan().Matches(text))
        {
            var code = span.Groups[1].Value;
            if (WholeCommand().IsMatch(code))
            {
                Steps.Add(new Step.Command(Name, line, code));
            }
            else if (BareSubcommand().IsMatch(code))
            {
                Steps.Add(new Step.Command(Name, line, $"aoi-scheduler {code}"));
            }
        }
    }

    private void ReadBlock(string fence, string[] body, int line)
    {
        var text = string.Join('\n', body) + '\n';
        switch (fence[Fence.Length..].Split(' '))
        {
            case ["sh"]:
                ReadCommands(body, line, fails: false);
                break;
            case ["sh", "fails"]:
                ReadCommands(body, line, fails: true);
                break;
            case [_, "output" or "sample"] words when Steps.LastOrDefault() is Step.Command command:
                command.Shown.AddRange(body.Select(shown => new ShownLine(shown, IsSample: words[1] == "sample")));
                break;
            case [_, var word] when Title().Match(word) is { Success: true } title:
                Steps.Add(new Step.SavedFile(Name, line, text, title.Groups[1].Value));
                break;
            default:
                Steps.Add(new Step.OtherBlock(Name, line, $"{fence}\n{text}"));
                break;
        }
    }

    private void ReadCommands(string[] body, int fenceLine, bool fails)
    {
        Step.Command? command = null;
        for (var index = 0; index < body.Length; index++)
        {
            var text = body[index];
            if (text.StartsWith('#'))
            {
                command?.Shown.Add(new ShownLine(text[1..], IsSample: false));
            }
            else if (text != "")
            {
                var line = fenceLine + 1 + index;
                while (text.EndsWith('\\'))
                {
                    text = text[..^1] + body[++index].TrimStart();
                }

                command = new Step.Command(Name, line, text) { Fails = fails };
                Steps.Add(command);
            }
        }
    }

    [GeneratedRegex("`([^`]+)`")]
    private static partial Regex CodeSpan();

    [GeneratedRegex(@"^(aoi-scheduler \S+|curl|mosquitto_\w+|mbpoll) \S")]
    private static partial Regex WholeCommand();

    [GeneratedRegex(@"^(poll|scan|fit|replay|bound|simulate|plan|index|reproduce|backup|restore) \S")]
    private static partial Regex BareSubcommand();

    [GeneratedRegex(" (poll|scan) ")]
    private static partial Regex ModbusCommand();

    [GeneratedRegex("^title=\"([\\w.-]+)\"$")]
    private static partial Regex Title();
}
