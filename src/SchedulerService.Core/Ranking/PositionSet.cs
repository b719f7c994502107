using System.Numerics;

namespace SchedulerService.Core.Ranking;

/// <summary>
/// A set of positions that lists them in order, so that a large one is walked through memory as a scan would be.
/// A second level of bits marks the words that are not empty, so that a small one is listed quickly too.
/// </summary>
internal sealed class PositionSet(int capacity)
{
    private readonly ulong[] _words = new ulong[(capacity >> 6) + 1];
    private readonly ulong[] _groups = new ulong[(capacity >> 12) + 1];

    public void Add(int position)
    {
        _words[position >> 6] |= 1UL << position;
        _groups[position >> 12] |= 1UL << (position >> 6);
    }

    public void Add(ReadOnlySpan<int> positions)
    {
        foreach (var position in positions)
        {
            Add(position);
        }
    }

    public void Remove(int position)
    {
        if ((_words[position >> 6] &= ~(1UL << position)) == 0)
        {
            _groups[position >> 12] &= ~(1UL << (position >> 6));
        }
    }

    /// <summary>Makes this the set of all positions below <paramref name="count"/>.</summary>
    public void Fill(int count)
    {
        Fill(_words, count);
        Fill(_groups, (count + 63) >> 6);
    }

    /// <summary>Lists the positions in ascending order, and returns their number.</summary>
    public int CopyTo(Span<int> positions)
    {
        var count = 0;
        for (var group = 0; group < _groups.Length; group++)
        {
            for (var words = _groups[group]; words != 0; words &= words - 1)
            {
                var word = (group << 6) + BitOperations.TrailingZeroCount(words);
                for (var bits = _words[word]; bits != 0; bits &= bits - 1)
                {
                    positions[count++] = (word << 6) + BitOperations.TrailingZeroCount(bits);
                }
            }
        }

        return count;
    }

    private static void Fill(Span<ulong> words, int bits)
    {
        words[..(bits >> 6)].Fill(ulong.MaxValue);
        words[(bits >> 6)..].Clear();
        if ((bits & 63) != 0)
        {
            words[bits >> 6] = (1UL << bits) - 1;
        }
    }
}
