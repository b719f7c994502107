namespace SchedulerService.Gateway.Modbus;

/// <summary>What a framing has found in the bytes that arrived.</summary>
internal sealed class Heard
{
    public Reply? Reply { get; set; }

    /// <summary>Where the reply lies among the bytes.</summary>
    public Range Place { get; set; }

    /// <summary>Whether the reply names another unit than the one that was asked, and is taken all the same.</summary>
    public bool IsAnonymous { get; set; }

    /// <summary>The intact frames that answer an earlier request, each with its unit and the place of its first byte.</summary>
    public List<(byte Unit, int Start)> Late { get; } = [];

    /// <summary>How many bytes belong to no intact frame.</summary>
    public int Noise { get; set; }

    /// <summary>Whether the noise is the awaited reply with some wrong bits, so that no other reply will follow.</summary>
    public bool IsDamagedReply { get; set; }

    /// <summary>Whether the bytes end with what may be the start of the reply.</summary>
    public bool IsUnfinished { get; set; }

    /// <summary>
    /// Whether the bytes end with a reply whose length is not known in advance, and which is whole if nothing more comes.
    /// </summary>
    public bool MayBeWhole { get; set; }

    /// <summary>What came in place of the reply, if anything did.</summary>
    public Reply.Failure? Instead { get; set; }

    /// <summary>Shows the first few bytes, for a message.</summary>
    public static string Show(ReadOnlySpan<byte> bytes)
    {
        const int shown = 12;
        var start = BitConverter.ToString(bytes[..Math.Min(bytes.Length, shown)].ToArray()).Replace('-', ' ');
        return bytes.Length > shown ? $"{start} ..." : start;
    }
}
