using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>
/// A file as a user saved it: packed or not, in any encoding, or a workbook. Every file that users give us is opened here.
/// It is never held in memory, and can be read any number of times.
/// </summary>
internal sealed partial class UserFile
{
    private const int HeadLength = 2 << 20;

    private readonly Func<Stream> _open;

    private UserFile(Func<Stream> open, ReadOptions options)
    {
        _open = open;
        Options = options;
    }

    public ReadOptions Options { get; }

    /// <summary>Notes for the user on what had to be assumed in reading the file.</summary>
    public List<string> Notes { get; } = [];

    public bool IsWorkbook { get; private init; }

    public TextSurvey Text { get; private set; } = new(Encoding.UTF8);

    /// <summary>The beginning of the text, which is enough to tell its kind.</summary>
    public string Head { get; private set; } = "";

    public static bool IsPacked(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'K', 3, 4, ..] or [0x1F, 0x8B, ..];

    public static UserFile Of(ReadOnlyMemory<byte> bytes, ReadOptions? options = null)
    {
        var array = MemoryMarshal.TryGetArray(bytes, out var segment) ? segment : new(bytes.ToArray());
        return Open(() => new MemoryStream(array.Array ?? [], array.Offset, array.Count, writable: false), options ?? new());
    }

    public static UserFile Open(Func<Stream> open, ReadOptions options)
    {
        var start = StartOf(open);
        if (start is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            return new UserFile(open, options) { IsWorkbook = true, Text = WorkbookTable.Survey(open, options.MaxBytes) };
        }

        try
        {
            return OpenText(start is [0x1F, 0x8B, ..] ? () => new GZipStream(open(), CompressionMode.Decompress) : open, options);
        }
        catch (InvalidDataException)
        {
            throw InputException.Invalid("file", "Its gzip data is damaged or cut off. zcat unpacks as much as can be read.");
        }
    }

    public Stream OpenBytes() => _open();

    /// <summary>
    /// Opens the text with a lenient decoder. The encoding has been checked already, so the decoder replaces only characters that were
    /// cut in two.
    /// </summary>
    public TextReader OpenReader()
    {
        var lenient = Encoding.GetEncoding(Text.Encoding.CodePage);
        return new StreamReader(_open(), lenient, detectEncodingFromByteOrderMarks: false, Text.BufferSize);
    }

    public Stream OpenUtf8() => Text.Encoding.CodePage == Encoding.UTF8.CodePage
        ? _open()
        : Encoding.CreateTranscodingStream(_open(), Encoding.GetEncoding(Text.Encoding.CodePage), Encoding.UTF8);

    /// <summary>The whole text, without byte-order marks and end-of-file marks.</summary>
    public string ReadAllText()
    {
        if (IsWorkbook)
        {
            throw InputException.Invalid("file", "It is a workbook or an archive, where text is expected.");
        }

        using var reader = OpenReader();
        return reader.ReadToEnd().Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A', '\0');
    }

    private static UserFile OpenText(Func<Stream> open, ReadOptions options)
    {
        var start = StartOf(open);
        if (OtherArchive().IsMatch(Encoding.Latin1.GetString(start)))
        {
            throw InputException.Invalid("file", "It is an archive of a kind other than gzip. Unpack it first.");
        }

        var file = new UserFile(open, options);
        file.Text = TextEncoding.Survey(open, start, options, file.Notes);
        using (var reader = file.OpenReader())
        {
            var head = new char[Math.Min(file.Text.Bytes, HeadLength)];
            file.Head = new string(head, 0, reader.ReadBlock(head));
        }

        if (file.Text.Bytes > HeadLength || Fenced().Match(file.Head) is not { Success: true } fenced)
        {
            return file;
        }

        var inner = Of(Encoding.UTF8.GetBytes(fenced.Groups[1].Value), options with { Encoding = null });
        inner.Notes.AddRange(file.Notes);
        return inner;
    }

    private static byte[] StartOf(Func<Stream> open)
    {
        using var stream = open();
        var start = new byte[512];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>
    /// Matches text that was copied together with its Markdown fence. The group keeps the first line break, so that the lines keep
    /// their numbers.
    /// </summary>
    [GeneratedRegex(@"\A\uFEFF?```\w*(\r?\n.*\n)```\s*\z", RegexOptions.Singleline)]
    private static partial Regex Fenced();

    /// <summary>The first bytes of zip, gzip within gzip, bzip2, xz, zstd, 7z and tar.</summary>
    [GeneratedRegex(@"\A(PK\x03\x04|\x1F\x8B|BZh\d1AY|\xFD7zXZ|\x28\xB5\x2F\xFD|7z\xBC\xAF|.{257}ustar[\0 ])", RegexOptions.Singleline)]
    private static partial Regex OtherArchive();
}
