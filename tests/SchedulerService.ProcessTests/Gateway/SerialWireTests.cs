using System.IO.Ports;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.ProcessTests.Gateway;

public sealed class SerialWireTests
{
    [Fact]
    public async Task The_wire_for_Linux_and_the_one_for_other_systems_carry_every_byte_and_notice_a_lost_port()
    {
        using var folder = new TempFolder();
        using var cable = new Child(Program("socat"), "-d", "-d", Pty("near"), Pty("far"));
        await cable.Printed("starting data transfer");
        using var near = Route("near").Open(Cancellation);
        using var far = new PortWire(Route("far").OpenPort());
        byte[] bytes = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];

        foreach (var (from, to) in ((Wire, Wire)[])[(near, far), (far, near)])
        {
            Assert.False(to.Receive(Moment.Now + TimeSpan.FromMilliseconds(5), Cancellation));
            from.Send(bytes);
            while (to.Received.Length < bytes.Length)
            {
                Assert.True(to.Receive(Moment.Now + TimeSpan.FromMinutes(1), Cancellation));
            }

            Assert.Equal(bytes, to.Received);
        }

        cable.Kill();
        Assert.Throws<IOException>(() => near.Receive(Moment.Now + TimeSpan.FromMinutes(1), Cancellation));
        Assert.ThrowsAny<IOException>(() => far.Send(bytes));

        string Pty(string name) => $"pty,raw,echo=0,link={folder[name]}";

        SerialRoute Route(string name) => new(folder[name], Baud: 9600, Parity.Even, StopBits.One);
    }
}
