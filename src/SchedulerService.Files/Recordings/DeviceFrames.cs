namespace SchedulerService.Files.Recordings;

/// <summary>The frames of one device, by the session in which it sent them.</summary>
internal sealed class DeviceFrames
{
    private readonly OrderedDictionary<string, List<Entry>> _sessions = [];
    private string[] _marks = [];
    private List<Entry> _current = [];

    public long LastCounter => _current is [.., var last] ? last.Number : 0;

    public IEnumerable<List<Entry>> Sessions => _sessions.Values;

    /// <summary>A session shows in its marks, such as the address. A row that lacks one has not changed it.</summary>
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
