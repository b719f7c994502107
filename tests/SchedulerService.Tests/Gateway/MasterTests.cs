using System.Buffers.Binary;
using Microsoft.Extensions.Logging.Abstractions;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Polling;
using SchedulerService.Gateway.Timing;
using SchedulerService.Gateway.Values;
using Reply = SchedulerService.Gateway.Modbus.Reply;

namespace SchedulerService.Tests.Gateway;

public sealed class MasterTests
{
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Long = TimeSpan.FromSeconds(30);

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 2)]
    [InlineData(false, 1)]
    [InlineData(false, 2)]
    public async Task A_reply_that_comes_during_the_next_request_is_not_taken_for_its_answer(bool isRtu, byte nextUnit)
    {
        byte[] late = [];
        using var bus = new ScriptedBus(isRtu, async asked =>
        {
            if (asked.Number == 0)
            {
                late = asked.Answer;
                return;
            }

            await asked.Send(late);
            await asked.Send(asked.Answer);
            late = [];
        });
        using var master = new ModbusMaster(bus.Route, pause: TimeSpan.Zero);

        Assert.IsType<Reply.Failure>(await Read(master, unit: 1, address: 10, Short));
        var second = await Read(master, nextUnit, address: 20, Long);

        if (isRtu && nextUnit == 1)
        {
            Assert.Contains("two replies", Assert.IsType<Reply.Failure>(second).Reason);
        }
        else
        {
            Assert.Equal(20, ValueOf(second));
        }

        Assert.Equal(30, ValueOf(await Read(master, unit: 1, address: 30, Long)));
    }

    [Fact]
    public async Task An_RTU_unit_that_has_not_answered_is_left_alone_while_the_others_are_not()
    {
        using var bus = new ScriptedBus(isRtu: true, _ => Task.CompletedTask);
        using var master = new ModbusMaster(bus.Route, pause: TimeSpan.Zero);
        var start = Moment.Now;

        await Read(master, unit: 1, address: 0, Short);

        Assert.True(master.ReadyAt(1).SinceBoot >= (start + (4 * Short)).SinceBoot);
        Assert.True(master.ReadyAt(2).HasPassed);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_rest_of_a_short_frame_is_not_taken_from_the_next(bool isRtu)
    {
        using var bus = new ScriptedBus(isRtu, asked => asked.Send(asked.Unit == 1 ? asked.Answer[..^1] : asked.Answer));
        using var master = new ModbusMaster(bus.Route, pause: TimeSpan.Zero);

        Assert.IsType<Reply.Failure>(await Read(master, unit: 1, address: 10, Short));
        await master.ReopensAt.WaitAsync(Cancellation);

        Assert.Equal(20, ValueOf(await Read(master, unit: 2, address: 20, Long)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_server_that_hangs_up_after_each_reply_loses_no_poll(bool isRtu)
    {
        using var bus = new ScriptedBus(isRtu, async asked =>
        {
            await asked.Send(asked.Answer);
            asked.HangUp();
        });
        using var master = new ModbusMaster(bus.Route, pause: TimeSpan.Zero);

        for (var address = 0; address < 20; address++)
        {
            Assert.Equal(address, ValueOf(await Read(master, unit: 1, address, Long)));
        }
    }

    [Fact]
    public async Task A_refused_register_is_singled_out_and_then_left_out()
    {
        using var bus = new ScriptedBus(isRtu: false, asked =>
            asked.Send(asked.Request is { Address: <= 5, End: > 5 } ? asked.Exception(2) : asked.Answer));
        using var master = new ModbusMaster(bus.Route, pause: TimeSpan.Zero);
        var points = Enumerable.Range(0, 8).Select(address => new Point($"r{address}", DataTable.Holding, address, PointType.UInt16));
        var device = new Device("meter", Unit: 1, [.. points], new PollRules { Timeout = Long });
        var reader = new DeviceReader(new Bus("hall", bus.Route, Short, TimeSpan.Zero, [device]), device, master, NullLogger.Instance);

        for (var poll = 0; poll < 50; poll++)
        {
            var reading = await reader.ReadAsync(Cancellation);
            Assert.Equal([0m, 1m, 2m, 3m, 4m, 6m, 7m], reading.Values.Select(value => value.Value));
        }

        Assert.Equal("r5", Assert.Single(reader.Refused).Point.Name);
        Assert.InRange(bus.Requests.Count(asked => asked.Request is { Address: <= 5, End: > 5 }), 4, 12);
    }

    private static Task<Reply> Read(ModbusMaster master, byte unit, int address, TimeSpan timeout) =>
        master.ReadAsync(unit, new ReadRequest(DataTable.Holding, address, Count: 1), timeout, Cancellation);

    private static int ValueOf(Reply reply) => BinaryPrimitives.ReadUInt16BigEndian(Assert.IsType<Reply.Data>(reply).Bytes);
}
