using System.Runtime.InteropServices;
using SchedulerService.Core.Cells;

namespace SchedulerService.Core.Snapshots;

/// <summary>
/// Writes a cell as it was at one moment, a part at a time, while slots go on in between. A device that is about to
/// change before its turn is put aside first, so no slot ever waits for the whole cell to be copied.
/// </summary>
internal sealed class SnapshotWriter : IDisposable
{
    private readonly Roster _roster;
    private readonly int _length;
    private readonly Dictionary<int, byte[]> _preserved = [];
    private readonly MemoryStream _scratch = new();
    private readonly BinaryWriter _scratchWriter;
    private byte[]? _header;
    private int _next;

    public SnapshotWriter(CellState state)
    {
        (_roster, _length) = (state.Roster, state.Roster.Devices.Length);
        var writer = _scratchWriter = new BinaryWriter(_scratch);
        writer.Write(state.Settings);
        writer.Write(state.Slot);
        writer.Write(state.Turn);
        writer.Write(state.Probes.Turn);
        writer.Write(state.Probes.Credit);
        writer.Write(state.Probes.Newest);
        writer.Write(state.Probes.Countdown);
        writer.Write(state.Outage.Surprise);
        writer.Write(state.DeliveredPolls);
        writer.Write(state.FailedPolls);
        writer.Write(_roster.Ages.Accumulated);
        writer.WriteList<int>(CollectionsMarshal.AsSpan(state.Schedule), (writer, position) => writer.Write(position));
        writer.Write(_length);
        _header = TakeScratch();
    }

    /// <summary>Whether parts remain to be written.</summary>
    public bool IsOpen => _header is not null || _next < _length;

    /// <summary>Writes whole records until the stream holds <paramref name="bytes"/> or the cell is complete.</summary>
    public void WritePart(BinaryWriter writer, int bytes)
    {
        writer.Write(_header ?? []);
        _header = null;
        for (; _next < _length && writer.BaseStream.Position < bytes; _next++)
        {
            if (_preserved.Remove(_next, out var record))
            {
                writer.Write(record);
            }
            else
            {
                DeviceRecord.Write(writer, _roster[_next]);
            }
        }
    }

    public void Preserve(int position)
    {
        if (position >= _next && position < _length && !_preserved.ContainsKey(position))
        {
            DeviceRecord.Write(_scratchWriter, _roster[position]);
            _preserved.Add(position, TakeScratch());
        }
    }

    /// <summary>Ends the snapshot, complete or not.</summary>
    public void Dispose()
    {
        (_header, _next) = (null, _length);
        _preserved.Clear();
        _preserved.TrimExcess();
        _scratchWriter.Dispose();
    }

    private byte[] TakeScratch()
    {
        var bytes = _scratch.ToArray();
        _scratch.SetLength(0);
        return bytes;
    }
}
