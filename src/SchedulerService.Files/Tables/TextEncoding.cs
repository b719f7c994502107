using System.Text;
using System.Text.RegularExpressions;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>Finds the encoding in which a file was saved.</summary>
internal static partial class TextEncoding
{
    private const int Western = 1252;
    private const int Chunk = 1 << 13;

    /// <summary>
    /// The characters that are carried over from one chunk to the next, so that <see cref="NotWestern"/> also matches across the
    /// border. Its longest match has three.
    /// </summary>
    private const int Overlap = 2;

    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
    private static readonly UnicodeEncoding StrictUtf16 = new(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true);
    private static readonly UnicodeEncoding StrictUtf16BigEndian = new(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true);

    /// <summary>The encodings that have a byte-order mark. UTF-32 comes first, because its mark starts with that of UTF-16.</summary>
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true),
        StrictUtf8, StrictUtf16, StrictUtf16BigEndian,
    ];

    static TextEncoding() => AllowCodePages();

    public static void AllowCodePages() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>
    /// A byte-order mark overrules a declared encoding. A declared UTF-8 counts for nothing, as many clients add it unasked.
    /// No file says which code page it is in, so the Western one is assumed only if the result reads like a Western language.
    /// </summary>
    public static TextSurvey Survey(Func<Stream> open, byte[] start, ReadOptions options, List<string> notes)
    {
        var remedy = $"Save it as UTF-8, or name its encoding, as in '{options.EncodingHint}windows-1251'.";
        var named = Named(options.Encoding) is { CodePage: not 65001 } other ? other : null;
        var certain = MarkedIn(start) ?? named ?? UnmarkedUtf16(start);
        var survey = Scan(open, certain ?? StrictUtf8, options.MaxBytes, implausible: null);
        if (survey.BadLine is null)
        {
            return survey;
        }

        if ((certain ?? StrictUtf8) == StrictUtf8 && JsonField().IsMatch(Encoding.Latin1.GetString(start)))
        {
            // A line of a JSON log may be cut off within a character, which must not change how all other lines are read.
            var lenient = Scan(open, Encoding.UTF8, options.MaxBytes, BadByteWithinLine());
            if (lenient.BadLine is null)
            {
                return lenient;
            }
        }

        if (certain is not null)
        {
            throw InputException.Invalid($"line {survey.BadLine}", $"The text is not valid {certain.WebName}. {remedy}");
        }

        survey = Scan(open, Encoding.GetEncoding(Western), options.MaxBytes, NotWestern());
        if (survey.BadLine is not null)
        {
            throw InputException.Invalid($"line {survey.BadLine}", $"The text is neither UTF-8 nor plausibly Windows-1252. {remedy}");
        }

        notes.Add($"The file is not UTF-8, and was read as Windows-1252. If letters came out wrong: {remedy}");
        return survey;
    }

    public static InputException TooLarge(long maxBytes) =>
        InputException.OverLimit($"Unpacked, the file is larger than the limit of {maxBytes >> 20} MiB.");

    private static TextSurvey Scan(Func<Stream> open, Encoding encoding, long maxBytes, Regex? implausible)
    {
        using var stream = open();
        var decoder = encoding.GetDecoder();
        var bytes = new byte[Chunk];
        var chars = new char[Overlap + encoding.GetMaxCharCount(Chunk)];
        var survey = new TextSurvey(encoding) { Lines = 1 };
        var count = 0;
        try
        {
            while ((count = stream.Read(bytes)) > 0)
            {
                var length = decoder.GetChars(bytes.AsSpan(0, count), chars.AsSpan(Overlap), flush: false);
                var text = chars.AsSpan(Overlap, length);
                var around = chars.AsSpan(0, Overlap + length);
                if (implausible is not null && implausible.EnumerateMatches(around) is var odd && odd.MoveNext())
                {
                    return survey with { BadLine = survey.Lines + text[..Math.Max(0, odd.Current.Index - Overlap)].Count('\n') };
                }

                survey = Counted(survey, text, count);
                if (survey.Bytes > maxBytes)
                {
                    throw TooLarge(maxBytes);
                }

                around[^Overlap..].CopyTo(chars);
            }

            // A log of JSON may be cut off within a character.
            decoder.GetChars([], chars, flush: survey.Braces == 0);
            return survey;
        }
        catch (DecoderFallbackException exception)
        {
            return survey with { BadLine = survey.Lines + bytes.AsSpan(0, Math.Clamp(exception.Index, 0, count)).Count((byte)'\n') };
        }
    }

    private static TextSurvey Counted(TextSurvey survey, ReadOnlySpan<char> text, int bytes) => survey with
    {
        Bytes = survey.Bytes + bytes,
        Lines = survey.Lines + text.Count('\n'),
        Braces = survey.Braces + text.Count('{'),
        EndsWithNewline = text.TrimEnd("\u001A\0") is [.., var last] ? last is '\n' or '\r' : survey.EndsWithNewline,
    };

    private static Encoding? MarkedIn(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        return null;
    }

    private static Encoding? Named(string? name)
    {
        try
        {
            return string.IsNullOrEmpty(name)
                ? null
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            throw InputException.Invalid("encoding", $"{Problems.Quote(name!)} is not a known encoding.");
        }
    }

    /// <summary>
    /// Recognises UTF-16 without a byte-order mark. A header is mostly ASCII, which UTF-16 pads with a zero byte on one side. A run of
    /// zeros does not count, because a lost write leaves one too.
    /// </summary>
    private static UnicodeEncoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes) =>
        bytes[..Math.Min(bytes.Length, 64)].TrimEnd((byte)0).IndexOf((byte)0) switch
        {
            < 0 => null,
            > 1 and var zero when bytes[zero..].StartsWith("\0\0\0"u8) => null,
            var zero => zero % 2 == 1 ? StrictUtf16 : StrictUtf16BigEndian,
        };

    [GeneratedRegex(@"\{\s*""[^""]+""\s*:")]
    private static partial Regex JsonField();

    /// <summary>Matches invalid UTF-8 that a cut cannot explain, because neither the end of the line nor a new object follows it.</summary>
    [GeneratedRegex(@"\uFFFD[^\r\n\0{]")]
    private static partial Regex BadByteWithinLine();

    /// <summary>
    /// Matches text that is unlikely in a Western language: three accented letters in a row, UTF-8 read as single bytes, or signs that
    /// are letters in other code pages.
    /// </summary>
    [GeneratedRegex(@"[^\0-\x7F\xA0]{3}|[ÂÃ][^\0-\x7F\xC0-\xFF]|[\x80-\x9Fƒ„†‡ˆ‰‹›˜¤¦¨¬¯¸¼¾]|\p{L}[£¥¹³¿]\p{L}|\p{Ll}[ŸŽŠŒ]")]
    private static partial Regex NotWestern();
}
