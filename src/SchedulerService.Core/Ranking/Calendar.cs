using System.Numerics;

namespace SchedulerService.Core.Ranking;

/// <summary>
/// Where each device is: on the shortlist, filed under a future slot, or neither. The slots form a ring of doubly
/// linked lists that run through one array, so that filing and withdrawing take constant time and allocate nothing.
/// </summary>
internal sealed class Calendar
{
    private const int End = -1;

    // A filed device's Previous is a position, or the complement of its day if it is the first there. Others hold one of these.
    private const int Shortlisted = int.MinValue;
    private const int Nowhere = int.MinValue + 1;

    private (int Previous, int Next)[] _entries = [];
    private int[] _days = [];
    private int[] _shortlist = [];
    private int _shortlistCount;
    private long _slot;

    public int Capacity => _entries.Length;

    /// <summary>The longest wait that can be filed.</summary>
    public int Horizon => _days.Length - 1;

    public Span<int> Shortlist => _shortlist.AsSpan(0, _shortlistCount);

    /// <summary>Starts over with every device on the shortlist.</summary>
    public void ShortlistAll(int devices, long slot)
    {
        if (devices > Capacity || Capacity == 0)
        {
            var capacity = devices + (devices / 8) + 16;
            (_entries, _shortlist) = (new (int, int)[capacity], new int[capacity]);
            _days = new int[BitOperations.RoundUpToPowerOf2((uint)capacity)];
        }

        _days.AsSpan().Fill(End);
        _entries.AsSpan(0, devices).Fill((Shortlisted, End));
        _entries.AsSpan(devices).Fill((Nowhere, End));
        for (var position = 0; position < devices; position++)
        {
            _shortlist[position] = position;
        }

        (_shortlistCount, _slot) = (devices, slot);
    }

    /// <summary>Moves every device that is due by <paramref name="slot"/> to the shortlist.</summary>
    public void AdvanceTo(long slot)
    {
        for (var passed = Math.Max(_slot + 1, slot - Horizon); passed <= slot; passed++)
        {
            ref var first = ref _days[passed & Horizon];
            for (var position = first; position != End; position = _entries[position].Next)
            {
                Append(position);
            }

            first = End;
        }

        _slot = slot;
    }

    /// <summary>Moves a device to the shortlist, wherever it is.</summary>
    public void Recall(int position)
    {
        var (previous, next) = _entries[position];
        if (previous == Shortlisted)
        {
            return;
        }

        if (previous != Nowhere)
        {
            (previous < 0 ? ref _days[~previous] : ref _entries[previous].Next) = next;
            if (next != End)
            {
                _entries[next].Previous = previous;
            }
        }

        Append(position);
    }

    /// <summary>Files a shortlisted device. The caller closes the gap in <see cref="Shortlist"/>, and calls <see cref="Truncate"/>.</summary>
    public void File(int position, int wait)
    {
        var day = (int)((_slot + wait) & Horizon);
        var next = _days[day];
        (_entries[position], _days[day]) = ((~day, next), position);
        if (next != End)
        {
            _entries[next].Previous = position;
        }
    }

    /// <summary>As <see cref="File"/>, for a device that is not due until it is recalled.</summary>
    public void Drop(int position) => _entries[position].Previous = Nowhere;

    public void Truncate(int count) => _shortlistCount = count;

    private void Append(int position)
    {
        _entries[position].Previous = Shortlisted;
        _shortlist[_shortlistCount++] = position;
    }
}
