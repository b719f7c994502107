using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Polling;

/// <summary>The values of one poll in the model's order, or why there are none.</summary>
internal sealed record Reading(IReadOnlyList<KeyValuePair<string, object?>> Values, string? Failure);

/// <summary>Polls one device. A request that it refuses is narrowed down to the value at fault, which is then rarely asked for.</summary>
internal sealed partial class DeviceReader(Bus bus, Device device, ModbusMaster master, ILogger log)
{
    private readonly List<Part> _parts =
        Block.Merge(device.Points, device.Rules.MaxRegisters, device.Rules.MaxGap).ConvertAll(block => new Part(block));

    public Device Device => device;

    /// <summary>False while the unit may still answer an earlier request, or has lately refused all of them.</summary>
    public bool CanBeAsked => master.ReadyAt(device.Unit).HasPassed && _parts.Exists(part => part.Retry.NextTry.HasPassed);

    /// <summary>The values that the device refuses, each with the reason.</summary>
    public IEnumerable<(Point Point, string Reason)> Refused =>
        _parts.Where(part => part.Retry.IsFailing).SelectMany(part => part.Block.Points.Select(point => (point, part.Refusal!.Reason)));

    /// <summary>The first request that goes unanswered ends the poll, so an absent device costs one time-out.</summary>
    public async Task<Reading> ReadAsync(CancellationToken cancellation)
    {
        Dictionary<string, object?> values = [];
        for (var next = 0; next < _parts.Count; next++)
        {
            var part = _parts[next];
            if (!part.Retry.NextTry.HasPassed)
            {
                continue;
            }

            switch (await master.ReadAsync(device.Unit, part.Block.Request, device.Rules.Timeout ?? device.Rules.MaxTimeout, cancellation))
            {
                case Reply.Failure failure:
                    return new Reading([], failure.Reason);
                case Reply.Data data:
                    part.Retry.Succeed();
                    foreach (var point in part.Block.Points)
                    {
                        values[point.Name] = PointDecoder.Decode(point, part.Block.Request, data.Bytes);
                    }

                    break;
                case Reply.Refusal { IsAboutRange: true } when part.Block.Points.Count > 1:
                    _parts.RemoveAt(next);
                    _parts.InsertRange(next, part.Block.Halves().Select(half => new Part(half)));
                    next--;
                    break;
                case Reply.Refusal refusal:
                    SetAside(part, refusal);
                    break;
            }
        }

        var read = device.Points.Select(point => point.Name).Where(values.ContainsKey)
            .Select(name => KeyValuePair.Create(name, values[name]));
        return new Reading([.. read], values.Count > 0 ? null : "it refuses every request");
    }

    private void SetAside(Part part, Reply.Refusal refusal)
    {
        if (part.Refusal is null)
        {
            var first = part.Block.Points[0];
            LogRefusal(log, bus.Name, device.Id, first.Table.ToString().ToLowerInvariant(), first.Address, first.Name, refusal.Reason);
        }

        part.Refusal = refusal;
        part.Retry.Fail();
    }

    [LoggerMessage(
        LogLevel.Warning, "{Bus}: {Device} refuses {Table} address {Address} ('{Name}') with {Reason}. Readings go without it meanwhile.")]
    private static partial void LogRefusal(ILogger log, string bus, string device, string table, int address, string name, string reason);

    private sealed class Part(Block block)
    {
        public Block Block => block;

        public BackOff Retry { get; } = new(TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(1));

        /// <summary>The latest, if there has ever been one.</summary>
        public Reply.Refusal? Refusal { get; set; }
    }
}
