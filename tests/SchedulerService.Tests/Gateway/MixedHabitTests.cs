using SchedulerService.Gateway.Plants;
using SchedulerService.Tests.Gateway.Fakes;

namespace SchedulerService.Tests.Gateway;

/// <summary>Random mixtures of bad habits, on devices whose requests all have replies that look alike.</summary>
public sealed class MixedHabitTests
{
    [Theory]
    [InlineData("Serial")]
    [InlineData("RtuOverTcp")]
    [InlineData("Tcp")]
    public async Task No_mixture_of_habits_gives_a_wrong_value(string transport)
    {
        List<string> wrong = [];
        for (var seed = 0; seed < 150 * FuzzEffort; seed++)
        {
            var random = new Random(seed);
            var (server, isLenient) = Server(Enum.Parse<Transport>(transport), random);
            var rules = new PollRules
            {
                Timeout = OneIn(2, random) ? TimeSpan.FromMilliseconds(300) : null,
                MinInterval = OneIn(2, random) ? TimeSpan.FromMilliseconds(random.Next(700)) : null,
            };
            var addresses = Enumerable.Range(0, random.Next(1, 4)).Select(block => 250 + (130 * block) + random.Next(99));
            var points = PlainGateway.Registers(addresses);
            var bus = PlainGateway.BusOf(server, random.Next(1, 5), points, rules) with { IsLenient = isLenient };
            using var gateway = new PlainGateway(server, bus);

            while (server.Requests.Count < 150)
            {
                await gateway.RunUntil(server.Clock.Seconds + 1);
            }

            wrong.AddRange(gateway.WrongValues().Take(1).Select(value => $"Seed {seed}: {value}"));
            Assert.True(gateway.Results.Sum(result => result.Values.Count) >= 15, $"Seed {seed} reads too little.");
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    [Theory]
    [InlineData("Serial")]
    [InlineData("RtuOverTcp")]
    [InlineData("Tcp")]
    public async Task A_late_reply_that_is_split_at_any_byte_is_not_taken_for_the_next(string transport)
    {
        for (var split = 0; split <= 11; split++)
        {
            foreach (var isFollowed in (bool[])[true, false])
            {
                // The first part comes while the gateway still waits, and the rest after the next request.
                byte[]? rest = null;
                var line = new ScriptedLine(Enum.Parse<Transport>(transport), (line, asked) =>
                {
                    if (line.Requests.Count == 9)
                    {
                        var late = asked.Framed(asked.Data());
                        line.Send(0.29, [.. late.Take(Math.Min(split, late.Length - 1))]);
                        rest = late[Math.Min(split, late.Length - 1)..];
                        return;
                    }

                    line.Send(0.01, rest ?? []);
                    line.Send(0.02, rest is null || isFollowed ? asked.Framed(asked.Data()) : []);
                    rest = null;
                });
                var rules = new PollRules { Timeout = TimeSpan.FromMilliseconds(300) };
                using var gateway = new PlainGateway(line, units: 1, PlainGateway.Registers(10, 20), rules);

                await gateway.RunUntil(3);

                Assert.Empty(gateway.WrongValues());
                Assert.Equal(2, gateway.Results[^1].Values.Count);
            }
        }
    }

    private static bool OneIn(int cases, Random random) => random.Next(cases) == 0;

    private static (QuirkyServer Server, bool IsLenient) Server(Transport transport, Random random)
    {
        var isTcp = transport == Transport.Tcp;
        var (usual, lateEvery, isLenient) = (0.005 + (0.04 * random.NextDouble()), random.Next(5, 40), isTcp && OneIn(3, random));
        var (isLossy, isNoisy, isCut, wrongField) = (OneIn(2, random), OneIn(2, random), OneIn(2, random), random.Next(3));
        var server = new QuirkyServer(transport)
        {
            Latency = _ => OneIn(lateEvery, random) ? 1.5 * random.NextDouble() : usual * (1 + (0.3 * random.NextDouble())),
            Serve = asked => !isLossy || !OneIn(10, random) ? asked.Data() : OneIn(2, random) ? asked.Exception(6) : null,
            Cut = bytes => bytes.Chunk(isCut ? random.Next(1, 9) : 300).Select(piece => (piece, 0.001 * random.Next(3))),
            Spoil = Spoil,
            Echoes = !isTcp && OneIn(2, random),
            Relabels = OneIn(2, random),
            RelabelsUnit = isTcp && OneIn(2, random),
        };
        server.GiveUp = isTcp && OneIn(3, random) ? 0.2 : server.GiveUp;
        return (server, isLenient);

        byte[] Spoil(byte[] frame)
        {
            if (isLenient)
            {
                frame.AsSpan(0, wrongField == 0 ? 2 : 0).Clear();
                frame[5] = wrongField == 1 ? (byte)6 : frame[5];
                frame[6] = wrongField == 2 ? (byte)0 : frame[6];
            }

            if (isTcp || !isNoisy)
            {
                return frame;
            }

            frame[random.Next(frame.Length)] ^= (byte)(OneIn(15, random) ? 1 << random.Next(8) : 0);
            return [.. Noise(), .. frame, .. Noise()];
        }

        IEnumerable<byte> Noise() => Enumerable.Range(0, random.Next(3)).Select(_ => (byte)random.Next(256));
    }
}
