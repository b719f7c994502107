using System.Collections.Concurrent;

namespace SchedulerService.Testing;

/// <summary>A checker outside the service. It remembers what was acknowledged of one cell, and works out the ages for itself.</summary>
internal sealed class Ledger(string cell, IReadOnlyList<string> devices)
{
    private readonly Dictionary<string, long> _lastSuccess = devices.ToDictionary(id => id, _ => 0L);
    private readonly ConcurrentDictionary<long, string> _schedules = [];
    private long _slot = 1;
    private long _ageSum;

    public string Cell => cell;

    /// <summary>The slot that should be open.</summary>
    public long Slot => Volatile.Read(ref _slot);

    public double AverageTotalAge => (double)_ageSum / (Slot - 1);

    /// <summary>Fails if the slot was ever seen with other devices.</summary>
    public void Saw(long slot, IEnumerable<string> schedule) =>
        Assert.Equal(_schedules.GetOrAdd(slot, string.Join(' ', schedule)), string.Join(' ', schedule));

    public void Acknowledged(IEnumerable<(string Device, bool Delivered)> outcomes, long nextSlot, IEnumerable<string> nextSchedule)
    {
        Assert.Equal(Slot + 1, nextSlot);
        Saw(nextSlot, nextSchedule);
        _ageSum += _lastSuccess.Values.Sum(success => Slot - success);
        foreach (var (device, _) in outcomes.Where(outcome => outcome.Delivered))
        {
            _lastSuccess[device] = Slot;
        }

        Interlocked.Increment(ref _slot);
    }

    /// <summary>The average holds every slot's ages, so one that was lost or counted twice long ago still shows.</summary>
    public async Task Audit(HttpClient http)
    {
        var info = await http.Get($"cells/{cell}");
        Assert.Equal(Slot, info.Slot);
        Assert.Equal(_lastSuccess.Values.Sum(success => Slot - success), (double)info["totalAge"]!);
        Assert.Equal(AverageTotalAge, (double)info["averageTotalAge"]!, 1e-9);
        var listed = (await http.Get($"cells/{cell}/devices?limit=10000"))["devices"]!.AsArray();
        Assert.Equal(
            devices.Select(id => (id, Slot - _lastSuccess[id])), listed.Select(device => ((string)device!["id"]!, (long)device["age"]!)));
    }
}
