using SchedulerService.Hosting;

namespace SchedulerService.Tests.Hosting;

public sealed class WarmUpTests
{
    /// <summary>Nothing in the gateway waits for the warm-up, so a failure of it would show only as a slower start.</summary>
    [Fact]
    public void The_warm_up_runs_to_its_end() => Assert.Null(Record.Exception(WarmUp.Run));
}
