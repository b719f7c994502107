namespace SchedulerService.Core.Devices;

/// <summary>
/// A cell's devices in the order of their registration, with running totals over them. A device's place in that order
/// is its position. Removal leaves a gap, so that positions change only in <see cref="Compact"/>.
/// </summary>
internal sealed class Roster
{
    private readonly Dictionary<DeviceId, int> _positions = [];
    private readonly int[] _statusCounts = new int[Enum.GetValues<DeviceStatus>().Length];
    private Device[] _devices = [];
    private int _length;
    private FrozenRoster? _frozen;

    public ReadOnlySpan<Device> Devices => _devices.AsSpan(0, _length);

    public int Count => _positions.Count;

    public int UnpausedCount => Count - CountOf(DeviceStatus.Paused);

    /// <summary>Positions must not move under a reader of the frozen roster.</summary>
    public bool IsDueForCompaction => _length > 2 * Count && _frozen is not { HasMore: true };

    /// <summary>The number of devices with a least interval of their own.</summary>
    public int WithMinInterval { get; private set; }

    /// <summary>The number of devices with a longest wait of their own.</summary>
    public int WithMaxTimeout { get; private set; }

    /// <summary>The number of devices with a budget of their own.</summary>
    public int WithBudget { get; private set; }

    public int Failing { get; private set; }

    public int LeftOut { get; private set; }

    public AgeLedger Ages { get; } = new();

    public ref readonly Device this[int position] => ref Devices[position];

    public int CountOf(DeviceStatus status) => _statusCounts[(int)status];

    public int Find(DeviceId id) => _positions.TryGetValue(id, out var position) ? position : -1;

    /// <summary>
    /// The position that lies half of the devices further on, going round. Gaps do not count, since they may be closed any time.
    /// </summary>
    public int Opposite(int position)
    {
        if (_length == Count)
        {
            return (position + (Count / 2)) % Count;
        }

        for (var passed = 0; passed < Count / 2; passed += _devices[position].IsRemoved ? 0 : 1)
        {
            position = (position + 1) % _length;
        }

        return position;
    }

    public void Reserve(int additional)
    {
        if (_length + additional > _devices.Length)
        {
            Array.Resize(ref _devices, Math.Max(_length + additional, _devices.Length + (_devices.Length / 4)));
            _positions.EnsureCapacity(_devices.Length);
        }
    }

    public int Add(in Device device)
    {
        Reserve(1);
        if (!device.IsRemoved)
        {
            _positions.Add(device.Id, _length);
            Tally(device, step: 1);
        }

        _devices[_length] = device;
        return _length++;
    }

    public FrozenRoster Freeze()
    {
        if (_frozen is { HasMore: true })
        {
            throw new InvalidOperationException("A snapshot is under way.");
        }

        _frozen = new FrozenRoster(this);
        return _frozen;
    }

    /// <summary>A copy of a device to change, and then to <see cref="Replace"/> or <see cref="Remove"/>.</summary>
    public Device Edit(int position)
    {
        _frozen?.Preserve(position);
        return _devices[position];
    }

    public void Replace(int position, in Device device)
    {
        Tally(_devices[position], step: -1);
        _devices[position] = device;
        Tally(device, step: 1);
    }

    /// <summary>That follows from the rest of a device, so neither the totals nor a frozen roster care.</summary>
    public void SetRanked(int position, bool isRanked) => _devices[position].IsRanked = isRanked;

    public void Remove(int position)
    {
        Tally(_devices[position], step: -1);
        _positions.Remove(_devices[position].Id);
        _devices[position] = default;
    }

    /// <summary>
    /// Closes the gaps. Returns for each former position, and for the one past the end, where the next device from there now is.
    /// </summary>
    public int[] Compact()
    {
        var moved = new int[_length + 1];
        for (var position = 0; position < _length; position++)
        {
            moved[position + 1] = moved[position] + (_devices[position].IsRemoved ? 0 : 1);
        }

        _devices = [.. _devices.Take(_length).Where(device => !device.IsRemoved)];
        _length = _devices.Length;
        _positions.TrimExcess();
        for (var position = 0; position < _length; position++)
        {
            _positions[_devices[position].Id] = position;
        }

        return moved;
    }

    /// <summary>Takes a device into the totals with a step of 1, or out of them with −1.</summary>
    private void Tally(in Device device, int step)
    {
        _statusCounts[(int)device.Status] += step;
        Ages.Tally(device, step);
        Failing += device.IsFailing ? step : 0;
        LeftOut += device.IsLeftOut ? step : 0;
        if (device.Rules is { } rules)
        {
            WithMinInterval += rules.MinInterval is null ? 0 : step;
            WithMaxTimeout += rules.MaxTimeoutMs is null ? 0 : step;
            WithBudget += rules.Budget is null ? 0 : step;
        }
    }
}
