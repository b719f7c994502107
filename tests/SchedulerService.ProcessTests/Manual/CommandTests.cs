namespace SchedulerService.ProcessTests.Manual;

/// <summary>
/// Runs the commands of the manual, which <see cref="Page"/> finds. The pages that use Modbus are in <see cref="ModbusPageTests"/>.
/// </summary>
public sealed class CommandTests
{
    public static TheoryData<string> Pages =>
        [.. Page.All.Where(page => page.StepsToTake.Count > 0 && !page.UsesModbus).Select(page => page.Name)];

    private static IEnumerable<Step> AllSteps => Page.All.SelectMany(page => page.Steps);

    [Theory]
    [MemberData(nameof(Pages))]
    public async Task A_page_works_from_top_to_bottom(string name)
    {
        await using var walk = new Walk();

        await walk.Take(Page.Named(name).StepsToTake);
    }

    [Fact]
    public async Task The_requests_of_the_other_pages_work_on_the_service_that_the_README_leaves()
    {
        // The pages that are left out need a service with other flags.
        var pages = Page.All.Skip(1).Where(page => page.Name is not ("docs/operations.md" or "docs/watching.md" or "docs/cluster.md"));
        var requests = pages.SelectMany(page => page.StepsToTake)
            .Where(step => step.Text.StartsWith("curl ", StringComparison.Ordinal)).ToList();
        Assert.NotEmpty(requests);
        await using var walk = new Walk();

        await walk.Take([.. Page.Named("README.md").StepsToTake, .. requests]);
    }

    [Fact]
    public void Every_block_can_be_run_or_has_an_excuse() =>
        Assert.Empty(AllSteps.OfType<Step.OtherBlock>().Where(block => !Excuse.IsExcused(block)).ToList());

    [Fact]
    public void Every_excuse_is_needed() => Assert.All(Excuse.All, excuse => Assert.Contains(AllSteps, excuse.Covers));

    [Fact]
    public void Every_saved_file_is_used_by_a_later_step() => Assert.All(AllSteps.OfType<Step.SavedFile>(), file =>
    {
        var later = Page.Named(file.Page).StepsToTake.Where(step => step.Line > file.Line);

        Assert.Contains(later, step => step.Text.Contains(file.Name, StringComparison.Ordinal));
    });

    [Fact]
    public void Every_subscription_is_followed_by_what_it_shows()
    {
        // A subscription to a wrong topic gives no error, so only its output can prove it right.
        var commands = AllSteps.OfType<Step.Command>().ToList();

        Assert.All(commands.Where(command => command.Text.StartsWith("mosquitto_sub ", StringComparison.Ordinal)), subscription =>
        {
            var publications = commands.SkipWhile(command => command != subscription).Skip(1)
                .TakeWhile(command => command.Text.StartsWith("mosquitto_pub ", StringComparison.Ordinal));

            Assert.NotEmpty(publications.Prepend(subscription).SelectMany(command => command.Shown));
        });
    }

    [Theory]
    [InlineData("Use `index --builder reference` for that.", "Option '--alpha' is required")]
    [InlineData("```sh\naoi-scheduler bound 2x0.5/0.5 -k 1\n# devices: 3\n```", "but the output is")]
    [InlineData("```sh fails\nuname\n```", "It ended with the code 0")]
    [InlineData("```sh\nsleep 0\n```", "Add the program sleep")]
    [InlineData("```sh\ncat /dev/null\n```", "has nothing for /dev/null")]
    [InlineData("```yaml\nbuses: []\n```", "This block cannot be run")]
    public async Task A_wrong_page_fails(string text, string complaint)
    {
        _ = Program("sh");
        await using var walk = new Walk();

        var failure = await Assert.ThrowsAsync<Xunit.Sdk.FailException>(() => walk.Take(new Page("wrong.md", text).Steps));

        Assert.Contains(complaint, failure.Message);
    }
}
