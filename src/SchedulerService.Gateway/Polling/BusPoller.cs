using Microsoft.Extensions.Logging;
using SchedulerService.Client;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>Polls the device that a plan names, and publishes what came of it.</summary>
internal sealed partial class BusPoller : IDisposable
{
    /// <summary>A poll that is early by more than this is a poll-now. Any other only makes up for a poll that began late.</summary>
    private static readonly TimeSpan LongestSlip = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Member> _members;
    private readonly SlowPace _slowPace = new(Clock.Real);
    private readonly BusMaster _master;
    private readonly ILogger _log;
    private readonly Bus _bus;
    private bool _isLost;

    public BusPoller(Plant plant, Bus bus, Outbox outbox, ILogger log)
    {
        _bus = bus;
        _log = log;
        _master = new BusMaster(bus, Clock.Real);
        Lookout = new Lookout(bus, Clock.Real);
        _members = bus.Devices.ToDictionary(device => device.Id, MemberFor, StringComparer.OrdinalIgnoreCase);

        Member MemberFor(Device device) =>
            new(new DeviceReader(bus, device, _master, Clock.Real, log), new DevicePublisher(plant, bus, device, outbox, log));
    }

    public Lookout Lookout { get; }

    /// <summary>Null if the device is not on this bus.</summary>
    public async Task<PollOutcome?> PollAsync(string id, CancellationToken cancellation)
    {
        if (!_members.TryGetValue(id, out var member))
        {
            return null;
        }

        await _master.State.ReopensAt.WaitAsync(cancellation);
        if (member.RestsUntil.Remaining < LongestSlip)
        {
            await member.RestsUntil.WaitAsync(cancellation);
        }

        var device = member.Reader.Device;
        var start = Moment.Now;
        var readout = await member.Reader.ReadFastAsync(cancellation);
        var duration = start.Elapsed;
        member.RestsUntil = start + (device.Rules.MinInterval ?? TimeSpan.Zero);
        NoteFault(_master.State.Fault);
        if (readout.Failure is { } failure)
        {
            member.Publisher.NoteFailure(failure);
            Lookout.NoteFailure(device, failure.Cause, duration, await _master.CostOfLookAsync(device, cancellation));
        }
        else
        {
            Lookout.NoteSuccess(device);
            await PublishAsync(member, readout, cancellation);
        }

        // The time that it takes to find a wire lost says nothing about the device. The slow values' time is left out too,
        // since it does not grow if the device is polled more often.
        return new PollOutcome(id, Delivered: readout.Failure is null) { Duration = _isLost ? null : duration };
    }

    public void Dispose() => _master.Dispose();

    /// <summary>The fast values go out before any slow one is asked for.</summary>
    private async Task PublishAsync(Member member, Readout fast, CancellationToken cancellation)
    {
        if (member.Publisher.IsOffline)
        {
            member.Reader.NoteReturn();
        }

        member.Publisher.Publish(fast.Values);
        await foreach (var slow in member.Reader.ReadSlowAsync(_slowPace, cancellation))
        {
            member.Publisher.Publish(slow.Values);
        }
    }

    private void NoteFault(string? fault)
    {
        if (fault is not null && !_isLost)
        {
            LogLost(_log, _bus.Name, fault);
            foreach (var member in _members.Values)
            {
                member.Publisher.SetOffline();
            }
        }
        else if (fault is null && _isLost)
        {
            LogBack(_log, _bus.Name);
        }

        _isLost = fault is not null;
    }

    [LoggerMessage(LogLevel.Warning, "{Bus}: The bus is lost, and will be opened again. {Fault}")]
    private static partial void LogLost(ILogger log, string bus, string fault);

    [LoggerMessage(LogLevel.Information, "{Bus}: The bus is open again.")]
    private static partial void LogBack(ILogger log, string bus);

    private sealed record Member(DeviceReader Reader, DevicePublisher Publisher)
    {
        public Moment RestsUntil { get; set; }
    }
}
