using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Latest;
using SchedulerService.Tests.Gateway.Fakes;
using Reply = SchedulerService.Gateway.Modbus.Reply;

namespace SchedulerService.Tests.Gateway;

public sealed class LineUseTests
{
    [Fact]
    public void The_busy_share_counts_idle_time_and_forgets_what_is_older_than_a_minute()
    {
        var clock = new FakeClock();
        var counts = new BusCounts();
        var use = new LineUse(counts, clock);

        Run(seconds: 30, busyShare: 0.8);
        Run(seconds: 30, busyShare: 0);
        Assert.Equal(0.4, use.BusyShare(), precision: 6);
        Run(seconds: 70, busyShare: 0.1);
        Assert.Equal(0.1, use.BusyShare(), precision: 6);

        void Run(int seconds, double busyShare)
        {
            for (var second = 0; second < seconds; second++)
            {
                clock.WaitUntil(clock.Now + TimeSpan.FromSeconds(1), Cancellation);
                counts.Note(new Reply.Data([]), TimeSpan.FromSeconds(busyShare));
                use.Sample();
            }
        }
    }
}
