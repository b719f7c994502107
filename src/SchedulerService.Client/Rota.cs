namespace SchedulerService.Client;

/// <summary>Round-robin over the devices that the client knows of.</summary>
internal sealed class Rota
{
    private readonly HashSet<string> _known = new(StringComparer.OrdinalIgnoreCase);
    private readonly Queue<string> _turns = [];
    private int _polls;

    public Rota(IReadOnlyList<string> devices, int polls)
    {
        Add(devices);
        _polls = polls;
    }

    public void Learn(Answer answer)
    {
        Add(answer.Devices);
        _polls = answer.Devices.Length;
        if (answer.Ignored is { } deleted)
        {
            _known.ExceptWith(deleted);
            var kept = _turns.Where(_known.Contains).ToList();
            _turns.Clear();
            kept.ForEach(_turns.Enqueue);
        }
    }

    public string[] Next()
    {
        var devices = new string[Math.Min(_polls, _turns.Count)];
        for (var poll = 0; poll < devices.Length; poll++)
        {
            _turns.Enqueue(devices[poll] = _turns.Dequeue());
        }

        return devices;
    }

    private void Add(IEnumerable<string> devices)
    {
        foreach (var device in devices.Where(_known.Add))
        {
            _turns.Enqueue(device);
        }
    }
}
