namespace SchedulerService.Files.Recordings;

/// <summary>The frames of one device, by the session in which it sent them.</summary>
internal sealed class DeviceFrames
{
    private readonly OrderedDictionary<string, List<Entry>> _sessions = [];
    private string[] _marks = [];
    private List<Entry> _current = [];

    public long LastCounter => _current is [.., var last] ? last.Number : 0;

    public IEnumerable<List<Entry>> Sessions => _sessions.Values;

    /// <summary>
    /// Adds a frame to its session. A session is recognised by its marks, such as the device's address. A row that lacks a mark is
    /// taken to have the same one as before.
    /// </summary>
    public void Add(Entry frame, string[] marks)
    {
        var hasChanged = _sessions.Count == 0;
        for (var kind = 0; kind < _marks.Length; kind++)
        {
            _marks[kind] = _marks[kind] == "" ? marks[kind] : _marks[kind];
            hasChanged |= marks[kind] != "" && !marks[kind].Equals(_marks[kind], StringComparison.OrdinalIgnoreCase);
        }

        if (hasChanged)
        {
            _marks = marks;
            _current = _sessions.Of(string.Join('\n', marks));
        }

        _current.Add(frame);
    }
}
