using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Gateway.Reading;

/// <summary>The requests to a device that go into one reading, and the values that they have brought.</summary>
internal sealed class Poll(BusMaster master, Device device, CancellationToken cancellation)
{
    private readonly Dictionary<string, object?> _values = [];
    private bool _hasJustMissed;

    /// <summary>Whether the device has shown that it is there, if only by a refusal.</summary>
    public bool IsAnswered { get; set; }

    /// <summary>Whether the device seems to be away, so that further requests would only cost time.</summary>
    public bool IsOver { get; private set; }

    /// <summary>Whether the device or the bus went away in the middle. That is a failed poll, and gives no partial reading.</summary>
    public bool IsCutShort { get; private set; }

    /// <summary>The latest request that brought no data.</summary>
    public Reply.Failure? Failure { get; private set; }

    /// <summary>In the model's order.</summary>
    public List<KeyValuePair<string, object?>> Values =>
        [.. device.Points.Select(point => point.Name).Where(_values.ContainsKey).Select(name => KeyValuePair.Create(name, _values[name]))];

    /// <param name="block">What to read.</param>
    /// <param name="isExpected">Whether it was served last time, so that a busy reply or a lost one is worth a second try.</param>
    public async Task<Reply> AskAsync(Block block, bool isExpected)
    {
        var reply = await master.ReadAsync(device, block.Request, Lane.Poll, cancellation);
        if (isExpected && (reply is Reply.Refusal { IsBusy: true } || (reply is Reply.Failure && IsAnswered)))
        {
            reply = await master.ReadAsync(device, block.Request, Lane.Poll, cancellation);
        }

        switch (reply)
        {
            case Reply.Data data:
                foreach (var point in block.Points)
                {
                    _values[point.Name] = PointDecoder.Decode(point, block.Request, data.Bytes);
                }

                break;
            case Reply.Refusal refusal:
                Failure = new Reply.Failure(refusal.Cause, refusal.Reason).About(block.Request);
                break;
            case Reply.Failure failure:
                Failure = failure;
                IsOver = !IsAnswered || _hasJustMissed || failure.Cause == Cause.BusLost;
                IsCutShort |= IsOver && (isExpected || failure.Cause == Cause.BusLost);
                break;
        }

        _hasJustMissed = reply is Reply.Failure;
        IsAnswered |= !_hasJustMissed;
        return reply;
    }
}
