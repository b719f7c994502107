using SchedulerService.Core.Cells;

namespace SchedulerService.Core.Learning;

/// <summary>The silent devices, which take turns at the share of polls that is set aside for them.</summary>
internal sealed class ProbeRota
{
    /// <summary>Their positions, in order.</summary>
    private readonly List<int> _silent = [];

    /// <summary>The position from which the next probe is sought.</summary>
    public int Turn { get; set; }

    /// <summary>The polls set aside and not yet spent.</summary>
    public double Credit { get; set; }

    /// <summary>The number of probes that the open slot owes.</summary>
    public int Due => Math.Min((int)(Credit + 1e-9), _silent.Count);

    /// <summary>Makes room ahead of time, so that a device falling silent allocates nothing.</summary>
    public void Reserve(int devices) => _silent.EnsureCapacity(devices);

    public void Update(int position, bool isSilent)
    {
        var place = _silent.BinarySearch(position);
        if (isSilent && place < 0)
        {
            _silent.Insert(~place, position);
        }
        else if (!isSilent && place >= 0)
        {
            _silent.RemoveAt(place);
        }
    }

    public void Rebuild(ReadOnlySpan<Device> devices)
    {
        _silent.Clear();
        Reserve(devices.Length);
        for (var position = 0; position < devices.Length; position++)
        {
            if (devices[position].IsSilent)
            {
                _silent.Add(position);
            }
        }
    }

    public void Choose(Span<int> probes)
    {
        var first = probes.IsEmpty ? 0 : _silent.BinarySearch(Turn);
        for (var probe = 0; probe < probes.Length; probe++)
        {
            probes[probe] = _silent[((first < 0 ? ~first : first) + probe) % _silent.Count];
        }
    }

    /// <summary>Pays for the probes in a schedule, and sets the next slot's share aside. Spare capacity is free, and little is saved up.</summary>
    public void Advance(ReadOnlySpan<Device> devices, ReadOnlySpan<int> schedule, CellSettings settings)
    {
        if (_silent.Count == 0)
        {
            Credit = 0;
            return;
        }

        foreach (var position in schedule)
        {
            if (devices[position].IsSilent)
            {
                (Turn, Credit) = (position + 1, Math.Max(0, Credit - 1));
            }
        }

        Credit = Math.Min(Credit, 1) + (settings.ProbeShare * settings.K);
    }
}
