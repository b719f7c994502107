namespace SchedulerService.ProcessTests.Manual;

/// <summary>Runs the commands of the pages that use Modbus. They mostly wait for replies, so they run beside the other tests.</summary>
[Collection(nameof(ModbusPageTests))]
public sealed class ModbusPageTests
{
    public static TheoryData<string> Pages => [.. Page.All.Where(page => page.UsesModbus).Select(page => page.Name)];

    [Theory]
    [MemberData(nameof(Pages))]
    public async Task A_page_works_from_top_to_bottom(string name)
    {
        await using var walk = new Walk();

        await walk.Take(Page.Named(name).StepsToTake);
    }
}
