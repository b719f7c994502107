using SchedulerService.Gateway.Modbus;
using Reply = SchedulerService.Gateway.Modbus.Reply;

namespace SchedulerService.Tests.Gateway;

public sealed class FrameTests
{
    private static readonly ReadRequest Three = new(DataTable.Holding, Address: 0x6B, Count: 3);

    [Fact]
    public void Requests_have_the_bytes_of_the_specifications_example()
    {
        Assert.Equal("1103006B00037687", Convert.ToHexString(RtuFrame.Of(0x11, Three.ToPdu())));
        Assert.Equal("0102000000061103006B0003", Convert.ToHexString(TcpFrame.Of(0x0102, 0x11, Three.ToPdu())));
    }

    [Theory]
    [InlineData(0x0A, true)]
    [InlineData(0x0B, true)]
    [InlineData(0x02, false)]
    [InlineData(0x06, false)]
    public void Only_a_gateways_exceptions_are_a_failed_poll(byte code, bool isFailure) =>
        Assert.IsType(isFailure ? typeof(Reply.Failure) : typeof(Reply.Refusal), Three.ReplyIn([0x83, code]));

    [Fact]
    public void An_echo_that_looks_like_a_reply_is_not_taken_for_one()
    {
        var request = new ReadRequest(DataTable.Coil, Address: 0x0300, Count: 24);
        var echo = RtuFrame.Of(5, request.ToPdu());
        byte[] both = [.. echo, .. RtuFrame.Of(5, [1, 3, 7, 8, 9])];

        Assert.Null(Receive([echo], isRtu: true, unit: 5, request));
        Assert.Equal([7, 8, 9], Assert.IsType<Reply.Data>(Receive([both], isRtu: true, unit: 5, request)).Bytes);
    }

    [Fact]
    public void At_every_address_a_reply_is_found_after_an_echo_or_a_stray_byte_that_come_a_byte_at_a_time()
    {
        for (var address = 0; address < 1300; address++)
        {
            foreach (var unit in (byte[])[1, 3, 4, 83, 255])
            {
                var request = new ReadRequest(DataTable.Holding, address, Count: 1);
                foreach (var before in (byte[][])[RtuFrame.Of(unit, request.ToPdu()), [(byte)address], []])
                {
                    byte[] line = [.. before, .. RtuFrame.Of(unit, [3, 2, (byte)address, 0])];
                    Assert.Equal([(byte)address, 0], Assert.IsType<Reply.Data>(Receive(line.Chunk(1), isRtu: true, unit, request)).Bytes);
                }
            }
        }
    }

    [Fact]
    public void An_echo_whose_first_seven_bytes_are_a_valid_reply_is_not_taken_for_one()
    {
        var (unit, request) = (
            from each in Enumerable.Range(1, 247)
            from address in Enumerable.Range(0x200, 0x100)
            let candidate = new ReadRequest(DataTable.Holding, address, Count: 1)
            where RtuFrame.IntactReplyAt(RtuFrame.Of((byte)each, candidate.ToPdu())) == 7
            select ((byte)each, candidate)).First();
        byte[] line = [.. RtuFrame.Of(unit, request.ToPdu()), .. RtuFrame.Of(unit, [3, 2, 7, 8])];

        Assert.Equal([7, 8], Assert.IsType<Reply.Data>(Receive(line.Chunk(1), isRtu: true, unit, request)).Bytes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Among_damaged_and_foreign_frames_only_the_true_reply_is_found(bool isRtu)
    {
        var random = new Random(13);
        var found = 0;
        var cases = 20_000 * FuzzEffort;
        for (var run = 0; run < cases; run++)
        {
            var request = new ReadRequest((DataTable)random.Next(1, 5), random.Next(60_000), random.Next(1, 126));
            var unit = (byte)random.Next(1, 247);
            var truth = Noise(random, request.DataBytes);
            var faults = Enumerable.Range(0, random.Next(3)).SelectMany(_ => Fault(random, isRtu, unit, request)).ToList();
            var isAnswered = random.Next(2) == 0;
            byte[] line = isAnswered ? [.. faults, .. Frame(isRtu, 7, unit, (byte)request.Table, truth)] : [.. faults];

            var reply = Receive(line.Chunk(random.Next(1, 300)), isRtu, unit, request);

            if (reply is Reply.Data data)
            {
                Assert.True(isAnswered && truth.SequenceEqual(data.Bytes), $"Case {run}: {Convert.ToHexString(line)}");
                found++;
            }
            else
            {
                Assert.False(isAnswered && (isRtu || faults.Count == 0), $"Case {run}");
            }
        }

        Assert.InRange(found, cases / 6, cases * 0.52);
    }

    private static Reply? Receive(IEnumerable<byte[]> chunks, bool isRtu, byte unit, ReadRequest request)
    {
        IFraming framing = isRtu ? new RtuFraming() : new TcpFraming(isLenient: false);
        for (var transaction = 1; transaction <= 7; transaction++)
        {
            framing.Begin(unit, request);
        }

        byte[] received = [];
        foreach (var chunk in chunks)
        {
            received = [.. received, .. chunk];
            if (framing.FindReply(received, isOver: false).Reply is { } reply)
            {
                return reply;
            }
        }

        return framing.FindReply(received, isOver: true).Reply;
    }

    /// <summary>TCP has no CRC to spoil. What it can get wrong in its place is the transaction.</summary>
    private static byte[] Fault(Random random, bool isRtu, byte unit, ReadRequest request)
    {
        var function = (byte)request.Table;
        var data = Noise(random, request.DataBytes);
        var stale = Frame(isRtu, 6, unit, function, data);
        switch (random.Next(6))
        {
            case 0:
                return Frame(isRtu, 7, (byte)(unit + 1), function, data);
            case 1:
                return Frame(isRtu, 7, unit, (byte)((function % 4) + 1), data);
            case 2:
                return Frame(isRtu, 7, unit, function, data[1..]);
            case 3:
                return stale[..random.Next(1, stale.Length - 1)];
            case 4:
                return Noise(random, random.Next(1, 20));
            default:
                stale[random.Next(isRtu ? 0 : 2, stale.Length)] ^= (byte)(1 << random.Next(8));
                return stale;
        }
    }

    private static byte[] Frame(bool isRtu, ushort transaction, byte unit, byte function, byte[] data) => isRtu
        ? RtuFrame.Of(unit, [function, (byte)data.Length, .. data])
        : TcpFrame.Of(transaction, unit, [function, (byte)data.Length, .. data]);

    private static byte[] Noise(Random random, int length)
    {
        var bytes = new byte[length];
        random.NextBytes(bytes);
        return bytes;
    }
}
