using System.Buffers;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>The part of a stream that has been read and not yet used up. It grows to hold the longest value.</summary>
internal sealed class ByteWindow(Stream stream, int size, long maxBytes) : IDisposable
{
    private byte[] _buffer = new byte[size];
    private int _start;
    private int _end;

    /// <summary>The number of the line on which the window begins.</summary>
    public int Line { get; private set; } = 1;

    public ReadOnlyMemory<byte> Memory => _buffer.AsMemory(_start.._end);

    public ReadOnlySpan<byte> Span => _buffer.AsSpan(_start.._end);

    public void Dispose() => stream.Dispose();

    public void Advance(int count)
    {
        Line += Span[..count].Count((byte)'\n');
        _start += count;
    }

    /// <summary>Returns the next <paramref name="count"/> bytes without using them up, or fewer if the stream ends first.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        var hasMore = true;
        while (Span.Length < count && hasMore)
        {
            hasMore = Extend();
        }

        return Span[..Math.Min(count, Span.Length)];
    }

    /// <summary>Moves to the next byte that is none of these. False at the end of the stream.</summary>
    public bool SkipAny(SearchValues<byte> bytes) => SkipTo(span => span.IndexOfAnyExcept(bytes));

    /// <summary>Moves to the next of these bytes. False at the end of the stream.</summary>
    public bool SkipToAny(SearchValues<byte> bytes) => SkipTo(span => span.IndexOfAny(bytes));

    /// <summary>Reads more of the stream into the window. Returns false at the end of the stream.</summary>
    public bool Extend()
    {
        var length = _end - _start;
        if (length >= maxBytes)
        {
            throw InputException.OverLimit(
                $"The JSON value at line {Line} is past the limit of {maxBytes >> 20} MiB. Give its rows as a plain array or as lines.");
        }

        var mustGrow = length * 2L > _buffer.Length && _buffer.Length < maxBytes;
        var target = mustGrow ? new byte[Math.Min(_buffer.Length * 2L, maxBytes)] : _buffer;
        Span.CopyTo(target);
        _buffer = target;
        _start = 0;
        _end = length + stream.ReadAtLeast(_buffer.AsSpan(length), _buffer.Length - length, throwOnEndOfStream: false);
        return _end > length;
    }

    private bool SkipTo(Func<ReadOnlySpan<byte>, int> find)
    {
        do
        {
            var place = find(Span);
            Advance(place < 0 ? Span.Length : place);
            if (place >= 0)
            {
                return true;
            }
        }
        while (Extend());

        return false;
    }
}
