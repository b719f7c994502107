using System.Net.Sockets;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Simulation;

namespace SchedulerService.Tests.Gateway;

public sealed class SimulationTests
{
    [Theory]
    [InlineData("06 0000 1234 > 06 0000 1234", "03 0000 0001 > 03 02 1234")]
    [InlineData("10 0001 0002 04 0102 0304 > 10 0001 0002", "03 0001 0003 > 03 06 0102 0304 0000", "04 0001 0001 > 04 02 0000")]
    [InlineData("0F 0002 0009 02 FF01 > 0F 0002 0009", "05 0003 0000 > 05 0003 0000", "01 0000 000C > 01 02 F407")]
    [InlineData("2B 0E 01 00 > AB 01", "11 > 91 01", "05 0000 FF00 > 05 0000 FF00", "01 0000 0001 > 01 01 01")]
    [InlineData("10 0000 0002 02 0001 > 90 03", "05 0000 0001 > 85 03", "03 0000 007E > 83 03")]
    public async Task A_simulated_device_keeps_what_is_written_and_refuses_what_it_does_not_know(params string[] exchanges)
    {
        using var simulated = new SimulatedPlant(PlantText.Read(PlantText.With()));
        var route = (NetworkRoute)simulated.Plant.Buses[0].Route;
        using var client = new TcpClient();
        await client.ConnectAsync(route.Host, route.Port, Cancellation);
        var stream = client.GetStream();

        foreach (var exchange in exchanges)
        {
            var frames = exchange.Replace(" ", "").Split('>').Select(pdu => TcpFrame.Of(7, 1, Convert.FromHexString(pdu))).ToList();
            var reply = new byte[300];
            await stream.WriteAsync(frames[0], Cancellation);
            var length = await stream.ReadAtLeastAsync(reply, TcpFrame.ShortestReply, cancellationToken: Cancellation);

            Assert.Equal(frames[1], reply[..length]);
        }
    }
}
