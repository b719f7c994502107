using SchedulerService.Core.Cells;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Snapshots;

/// <summary>Puts a cell together again from the parts that <see cref="SnapshotWriter"/> wrote.</summary>
internal sealed class SnapshotReader
{
    private readonly TableCache _tables;
    private readonly CellLinks _links;
    private readonly CellState _state;
    private readonly int _length;
    private readonly bool _timesAreChecked;

    /// <summary>Reads the first part. <paramref name="makeRoom"/> is told the cell's size before memory is taken for it.</summary>
    public SnapshotReader(BinaryReader reader, TableCache tables, Action<CellSettings, int>? makeRoom = null)
    {
        _tables = tables;
        _links = new CellLinks(tables);
        _state = CellRecord.Read(reader, out _timesAreChecked);
        _length = reader.ReadInt32();
        makeRoom?.Invoke(_state.Settings, _length);
        _state.Roster.Reserve(_length);
        ReadPart(reader);
    }

    public void ReadPart(BinaryReader reader)
    {
        while (reader.HasMore())
        {
            _state.Roster.Add(DeviceRecord.Read(reader, _links));
        }
    }

    public Cell Finish()
    {
        if (_state.Roster.Devices.Length != _length)
        {
            throw new InvalidDataException($"A snapshot of {_length} devices holds {_state.Roster.Devices.Length}.");
        }

        if (!_timesAreChecked)
        {
            MendTimes();
        }

        var cell = new Cell(_state, _links, _tables);
        cell.Adopt([.. _state.Schedule]);
        return cell;
    }

    private void MendTimes()
    {
        var slotMs = _state.Settings.SlotMs;
        _state.Habits.Times = UncheckedTimes.Mend(_state.Habits.Times, slotMs);
        foreach (ref readonly var device in _state.Roster.Devices)
        {
            if (device.Posterior is { } posterior)
            {
                posterior.Times = UncheckedTimes.Mend(posterior.Times, slotMs);
            }
        }
    }
}
