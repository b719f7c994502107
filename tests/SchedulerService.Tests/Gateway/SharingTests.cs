using Microsoft.Extensions.Logging.Abstractions;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Serving;
using SchedulerService.Tests.Gateway.Fakes;

namespace SchedulerService.Tests.Gateway;

/// <summary>What the clients of a shared bus get, on a fake clock. The units 1 and 3 are there, and refuse addresses from 900 on.</summary>
public sealed class SharingTests : IDisposable
{
    private readonly HashSet<byte> _present = [1, 3];
    private readonly ScriptedLine _line;
    private BusMaster _master = null!;
    private SharedBus _shared = null!;
    private bool _acknowledges = true;
    private ushort _written;

    public SharingTests()
    {
        _line = new ScriptedLine(Transport.Serial, (line, asked) => line.Send(0.03, _present.Contains(asked.Unit) ? ReplyTo(asked) : []));
        Share(serve => serve);
    }

    public void Dispose() => _master.Dispose();

    [Fact]
    public async Task What_was_read_is_answered_at_once_until_it_is_maxAge_old()
    {
        Assert.Equal("030403E803E9", await Read(unit: 1, address: 0, count: 2));

        Wait(1.9);
        Assert.Equal("030403E803E9", await Read(unit: 1, address: 0, count: 2));
        Assert.Equal("030203E9", await Read(unit: 1, address: 1, count: 1));
        Assert.Single(_line.Requests);

        Wait(0.1);
        await Read(unit: 1, address: 0, count: 2);
        Assert.Equal(2, _line.Requests.Count);
    }

    [Fact]
    public async Task An_answer_is_never_pieced_together_from_two_replies()
    {
        await Read(unit: 1, address: 0, count: 2);
        await Read(unit: 1, address: 2, count: 2);

        await Read(unit: 1, address: 1, count: 2);

        Assert.Equal(new ReadRequest(DataTable.Holding, Address: 1, Count: 2), _line.Requests[^1].Request);
    }

    [Fact]
    public async Task Bits_are_cut_out_of_a_kept_reply_at_any_place()
    {
        Assert.Equal("0102A5C3", await Ask(unit: 1, "01 0000 0010"));

        Assert.Equal("010174", await Ask(unit: 1, "01 0003 0007"));
        Assert.Single(_line.Requests);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task No_answer_is_from_before_a_write_even_one_that_was_not_acknowledged(bool isAcknowledged)
    {
        Share(serve => serve with { Writes = true });
        _acknowledges = isAcknowledged;
        await Read(unit: 3, address: 50, count: 1);
        Assert.Equal("03020000", await Read(unit: 1, address: 50, count: 1));

        Assert.Equal(isAcknowledged ? "0600320007" : "860B", await Ask(unit: 1, "06 0032 0007"));

        Assert.Equal("03020007", await Read(unit: 1, address: 50, count: 1));
        await Read(unit: 3, address: 50, count: 1);
        Assert.Single(_line.Requests, asked => asked.Request.Function == 6);
        Assert.Single(_line.Requests, asked => asked.Unit == 3);
    }

    [Theory]
    [InlineData(false, "06 0032 0007", "8601")]
    [InlineData(false, "05 0000 FF00", "8501")]
    [InlineData(false, "17 0000 0001 0000 0001 02 0007", "9701")]
    [InlineData(false, "08 0001 0000", "8801")]
    [InlineData(false, "2B 0D 00", "AB01")]
    [InlineData(false, "64", "E401")]
    [InlineData(true, "10 0000 0002 02 0007", "9003")]
    [InlineData(true, "06 0032", "8603")]
    [InlineData(true, "83 02", "8301")]
    [InlineData(true, "03 0000 007E", "8303")]
    [InlineData(true, "03 0000 0000", "8303")]
    [InlineData(true, "03 FFFF 0002", "8302")]
    public async Task A_forbidden_or_malformed_request_never_reaches_the_line(bool writes, string pdu, string answer)
    {
        Share(serve => serve with { Writes = writes });

        Assert.Equal(answer, await Ask(unit: 1, pdu));
        Assert.Empty(_line.Requests);
    }

    [Fact]
    public async Task A_function_that_only_reads_is_passed_on_each_time_and_a_broadcast_is_not()
    {
        Assert.Equal("2B0E0100", await Ask(unit: 1, "2B 0E 01 00 00"));
        Assert.Equal("2B0E0100", await Ask(unit: 1, "2B 0E 01 00 00"));
        Assert.Equal("830A", await Read(unit: 0, address: 0, count: 1));

        Assert.Equal(2, _line.Requests.Count);
    }

    [Fact]
    public async Task A_request_is_learned_when_asked_twice_and_forgotten_after_ten_minutes()
    {
        await Read(unit: 1, address: 0, count: 2);
        Assert.Empty(_shared.LearnedDevices);
        await Read(unit: 1, address: 0, count: 2);
        Assert.Equal("unit-1", Assert.Single(_shared.LearnedDevices).Id);

        Wait(599);
        _shared.Demand.Sweep();
        Assert.True(await Poll(unit: 1));
        Assert.Equal(2, _line.Requests.Count);

        Wait(2);
        _shared.Demand.Sweep();
        Assert.Empty(_shared.LearnedDevices);
    }

    [Fact]
    public async Task A_poll_is_short_leaves_out_what_a_longer_read_covers_and_reaches_every_learned_request_in_turn()
    {
        foreach (var (address, count) in Enumerable.Range(0, 12).Select(block => (10 * block, 4)).Append((1, 1)))
        {
            await Read(unit: 1, address, count);
            await Read(unit: 1, address, count);
        }

        _line.Requests.Clear();
        for (var poll = 0; poll < 6; poll++)
        {
            await Poll(unit: 1);
        }

        Assert.Equal(6 * LearnedReader.MostPerPoll, _line.Requests.Count);
        Assert.All(_line.Requests.CountBy(asked => asked.Request), request => Assert.Equal((4, 2), (request.Key.Count, request.Value)));
    }

    [Fact]
    public async Task A_refused_request_gets_the_devices_own_exception_and_is_not_learned()
    {
        for (var ask = 0; ask < 3; ask++)
        {
            Assert.Equal("8302", await Read(unit: 1, address: 900, count: 1));
        }

        Assert.Empty(_shared.LearnedDevices);
    }

    [Fact]
    public async Task An_offline_unit_is_answered_at_once_and_served_again_when_a_poll_finds_it()
    {
        await Read(unit: 2, address: 0, count: 1);
        await Read(unit: 2, address: 0, count: 1);
        Assert.False(await Poll(unit: 2));
        var requests = _line.Requests.Count;

        Assert.Equal("830B", await Read(unit: 2, address: 0, count: 1));
        Assert.Equal(requests, _line.Requests.Count);

        _present.Add(2);
        Wait(2.5);
        Assert.True(await Poll(unit: 2));
        Assert.Equal("030207D0", await Read(unit: 2, address: 0, count: 1));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 3)]
    [InlineData(3, 1)]
    public async Task A_scan_of_all_units_leaves_no_absent_one_in_the_polls(int passes, int tries)
    {
        foreach (var unit in Enumerable.Repeat(Enumerable.Range(1, 247), passes).SelectMany(units => units))
        {
            for (var ask = 0; ask < tries; ask++)
            {
                Assert.Equal(unit is 1 or 3, await Read(unit, address: 0, count: 1) != "830B");
            }
        }

        Assert.Equal(passes * tries > 1 ? ["unit-1", "unit-3"] : [], _shared.LearnedDevices.Select(device => device.Id));
    }

    [Fact]
    public async Task Once_a_scan_is_forgotten_an_absent_unit_is_learned_from_two_asks_again()
    {
        for (var unit = 10; unit < 50; unit++)
        {
            await Read(unit, address: 0, count: 1);
        }

        await Read(unit: 10, address: 0, count: 1);
        Assert.Empty(_shared.LearnedDevices);

        Wait(601);
        _shared.Demand.Sweep();
        await Read(unit: 10, address: 0, count: 1);
        await Read(unit: 10, address: 0, count: 1);
        Assert.Equal("unit-10", Assert.Single(_shared.LearnedDevices).Id);
    }

    [Fact]
    public async Task With_a_maxAge_of_zero_nothing_is_kept_or_learned()
    {
        Share(serve => serve with { MaxAge = TimeSpan.Zero });

        for (var ask = 0; ask < 3; ask++)
        {
            await Read(unit: 1, address: 0, count: 1);
        }

        Assert.Equal(3, _line.Requests.Count);
        Assert.Empty(_shared.LearnedDevices);
    }

    [Fact]
    public async Task Past_the_limit_a_request_is_still_answered_but_not_learned()
    {
        for (var address = 0; address < 2 * (UnitWishes.Most + 10); address++)
        {
            Assert.StartsWith("0302", await Read(unit: 1, address / 2, count: 1));
        }

        _line.Requests.Clear();
        for (var poll = 0; poll < 100; poll++)
        {
            await Poll(unit: 1);
        }

        Assert.True(_shared.Demand.HasOverflowed);
        Assert.Equal(UnitWishes.Most, _line.Requests.DistinctBy(asked => asked.Request).Count());
    }

    private void Share(Func<Serve, Serve> change)
    {
        _master?.Dispose();
        var serve = change(new Serve(new(System.Net.IPAddress.Loopback, 0)));
        var bus = PlainGateway.BusOf(_line, units: 0, points: []) with { Serve = serve };
        _master = new BusMaster(bus, _line.Clock);
        _shared = new SharedBus(bus, serve, _master, _line.Clock, NullLogger.Instance);
    }

    /// <summary>Register 50 holds what was last written.</summary>
    private byte[] ReplyTo(Asked asked)
    {
        _written = asked.Request.Function == 6 ? (ushort)asked.Request.Count : _written;
        return asked.Request switch
        {
            { Function: 6 } => _acknowledges ? asked.Frame : [],
            { Function: 1 } => asked.Framed([1, 2, 0xA5, 0xC3]),
            { Function: 43 } => asked.Framed([43, 14, 1, 0]),
            { Address: >= 900 } => asked.Framed(asked.Exception(2)),
            _ => asked.Framed(asked.Data(address => address == 50 ? _written : null)),
        };
    }

    private void Wait(double seconds) => _line.Clock.WaitUntil(_line.Clock.Now + TimeSpan.FromSeconds(seconds), Cancellation);

    private async Task<bool> Poll(byte unit)
    {
        Wait(0.001);
        var device = _shared.FindLearned($"unit-{unit}")!;
        var failure = await _shared.Reader.ReadAsync(device, _line.Clock.Now, isAnswered: false, Cancellation);
        if (failure is not null)
        {
            _shared.Demand.NoteFailedPoll(device, failure);
        }

        return failure is null;
    }

    private Task<string> Read(int unit, int address, int count) => Ask(unit, $"03 {address:X4} {count:X4}");

    private async Task<string> Ask(int unit, string pdu)
    {
        var asked = new ClientRequest("client", Transaction: 1, (byte)unit, Convert.FromHexString(pdu.Replace(" ", "")), _line.Clock.Now);
        return Convert.ToHexString(await _shared.AnswerAsync(asked, Cancellation));
    }
}
