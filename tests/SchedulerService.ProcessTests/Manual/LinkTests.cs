using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Manual;

public sealed partial class LinkTests
{
    [Fact]
    public void Every_link_within_the_repository_leads_to_a_file_and_a_heading()
    {
        var links = Page.All.SelectMany(LinksOf).ToList();

        Assert.NotEmpty(links);
        var broken = links.Where(link => !Exists(link)).Select(link => $"{link.From} links to {link.File}#{link.Anchor}").ToList();
        Assert.True(broken.Count == 0, string.Join('\n', broken));
    }

    [Fact]
    public void The_README_links_to_every_page()
    {
        var linked = LinksOf(Page.Named("README.md")).Select(link => link.File);

        Assert.Empty(Page.All.Skip(1).Select(page => page.Name).Except(linked));
    }

    private static IEnumerable<Link> LinksOf(Page page)
    {
        foreach (Match match in RelativeLink().Matches(string.Join('\n', page.Prose)))
        {
            var target = match.Groups["file"].Value;
            var path = target == "" ? page.Name : Path.Combine(Path.GetDirectoryName(page.Name)!, target);
            var file = Path.GetRelativePath(Root, Path.Combine(Root, path)).Replace('\\', '/');
            yield return new Link(page.Name, file, match.Groups["anchor"].Value);
        }
    }

    private static bool Exists(Link link) => link.Anchor == ""
        ? Path.Exists(Path.Combine(Root, link.File))
        : Page.All.Any(page => page.Name == link.File && AnchorsOf(page).Contains(link.Anchor));

    /// <summary>GitHub makes an anchor from a heading in lower case, without its signs, and with hyphens for its spaces.</summary>
    private static IEnumerable<string> AnchorsOf(Page page) => page.Prose
        .Where(line => line.StartsWith('#'))
        .Select(heading => Sign().Replace(heading, "").Trim().Replace(' ', '-').ToLowerInvariant());

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#]*)(#(?<anchor>[^)]*))?\)")]
    private static partial Regex RelativeLink();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Sign();

    private sealed record Link(string From, string File, string Anchor);
}
