using System.Globalization;
using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Tests.Gateway.Fakes;

/// <summary>Gives a server the habits that the first line of a file in <c>Quirks</c> names.</summary>
internal static class MockFlags
{
    public static void Apply(string line, QuirkyServer server)
    {
        var flags = line.Split(" --").Skip(1).Select(flag => flag.Split(' ')).ToLookup(flag => flag[0], flag => flag[^1]);
        var delay = Number("delay") ?? 0.01;
        server.Latency = read => read % Number("late-every") == 0 ? delay + Number("late")!.Value : delay;
        server.Relabels = flags.Contains("late-every");
        server.Echoes = flags.Contains("echo");
        server.Deaf = Number("deaf") ?? 0;
        server.IdleClose = Number("idle-close");
        server.Serve = Serve;
        server.Spoil = Spoil;
        if (Number("drip") is { } drip)
        {
            server.Cut = bytes => bytes.Chunk(1).Select(piece => (piece, drip));
        }

        double? Number(string name) => flags[name].FirstOrDefault() is { } text ? Parse(text) : null;

        bool Overlaps(string name, double from, double to) =>
            flags[name].Select(text => text.Split('-')).Any(span => from <= Parse(span[1]) && to >= Parse(span[0]));

        byte[]? Serve(Asked asked)
        {
            var (first, last, now) = (asked.Request.Address, asked.Request.End - 1, server.Clock.Seconds);
            return Overlaps("silent", first, last) ? null
                : Overlaps("missing", first, last) ? asked.Exception(2)
                : Overlaps("refuse", now, now) ? asked.Exception((byte)Number("code")!)
                : asked.Data(WordAt);
        }

        // A setting is ADDRESS=W,W/W,W: the words from that address on, in states that take turns.
        ushort? WordAt(int address)
        {
            foreach (var setting in flags["set"].Select(text => text.Split('=')))
            {
                var states = setting[1].Split('/');
                var words = states[(int)(server.Clock.Seconds / (Number("step") ?? 1)) % states.Length].Split(',');
                if (words.ElementAtOrDefault(address - (int)Parse(setting[0])) is { } word)
                {
                    return (ushort)(word.StartsWith("0x", StringComparison.Ordinal) ? Convert.ToInt32(word, 16) : (int)Parse(word));
                }
            }

            return null;
        }

        byte[] Spoil(byte[] frame)
        {
            if (server.Transport == Transport.Tcp)
            {
                frame.AsSpan(0, flags["transaction"].Contains("zero") ? 2 : 0).Clear();
                frame[5] = (byte)(Number(new TcpFrame(frame).IsException ? "exception-length" : "length") ?? frame[5]);
                frame[6] = (byte)(Number("reply-unit") ?? frame[6]);
            }

            return [.. flags["prefix"].SelectMany(Convert.FromHexString), .. frame];
        }
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
