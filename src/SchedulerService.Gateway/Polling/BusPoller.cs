using Microsoft.Extensions.Logging;
using SchedulerService.Client;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using SchedulerService.Gateway.Serving;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>Polls the device that a plan names, and passes on what came of it.</summary>
internal sealed partial class BusPoller
{
    /// <summary>
    /// A poll may be due slightly before the device's <c>minInterval</c> is over, because the one before began late. It then waits for
    /// the rest. A poll that is early by more than this was asked for as a poll-now, and does not wait.
    /// </summary>
    private static readonly TimeSpan LongestSlip = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Member> _members;
    private readonly Dictionary<byte, Moment> _restsUntil = [];
    private readonly SlowPace _slowPace = new(Clock.Real);
    private readonly SharedBus? _shared;
    private readonly BusMaster _master;
    private readonly BusState _state;
    private readonly ILogger _log;
    private readonly Bus _bus;

    public BusPoller(string topic, BusState state, SharedBus? shared, Outbox outbox, ILogger log)
    {
        _state = state;
        _bus = state.Bus;
        _master = state.Master;
        _shared = shared;
        _log = log;
        Lookout = new Lookout(_bus, Clock.Real);
        _members = state.Devices.ToDictionary(device => device.Device.Id, MemberFor, StringComparer.OrdinalIgnoreCase);
        state.FindLearned = id => shared?.FindLearned(id);

        Member MemberFor(DeviceState device) => new(
            new DeviceReader(_bus, device.Device, _master, Clock.Real, log), device, new DevicePublisher(topic, device, outbox, log));
    }

    public Lookout Lookout { get; }

    /// <summary>Why no device can be polled, with what to try. Null while the bus is open.</summary>
    public string? Fault { get; private set; }

    /// <summary>Call it after the polls of each slot. If there were none, it finds out whether the bus can still be opened.</summary>
    public async Task WatchAsync(bool isIdle, CancellationToken cancellation)
    {
        if (isIdle)
        {
            await _state.Wire.CheckAsync(cancellation);
        }

        NoteFault(_state.Wire.Fault);
        _state.Use.Sample();
    }

    /// <summary>Polls one device, and returns the outcome for the scheduler. Null if the device is not on this bus.</summary>
    public async Task<PollOutcome?> PollAsync(string id, CancellationToken cancellation)
    {
        var member = _members.GetValueOrDefault(id);
        if ((member?.Reader.Device ?? _shared?.FindLearned(id)) is not { } device)
        {
            Lookout.Forget(id);
            return null;
        }

        await _master.State.ReopensAt.WaitAsync(cancellation);
        if (_restsUntil.TryGetValue(device.Unit, out var rested) && rested.Remaining < LongestSlip)
        {
            await rested.WaitAsync(cancellation);
        }

        var start = Moment.Now;
        _restsUntil[device.Unit] = start + (device.Rules.MinInterval ?? TimeSpan.Zero);
        var failure = member is null
            ? await _shared!.Reader.ReadAsync(device, start, isAnswered: false, cancellation)
            : await ReadFastAsync(member, start, cancellation);
        var duration = start.Elapsed;
        _state.Wire.NotePoll();
        NoteFault(_state.Wire.Fault);
        if (Fault is not null)
        {
            SetAllOffline();
        }

        if (failure is not null)
        {
            member?.Publisher.NoteFailure(failure);
            _shared?.Demand.NoteFailedPoll(device, failure);
            Lookout.NoteFailure(device, failure.Cause, duration, await _master.CostOfLookAsync(device, cancellation));
        }
        else
        {
            Lookout.Forget(device.Id);
        }

        if (member is not null)
        {
            await ReadTheRestAsync(member, start, failure, cancellation);
        }

        // The time that it takes to find a wire lost says nothing about the device. The slow values' time is left out too,
        // since it does not grow if the device is polled more often.
        return new PollOutcome(id, Delivered: failure is null)
        {
            Duration = Fault is null ? duration : null,
            Reason = failure is null ? Reasons.ForUnserved(member?.State.Unserved ?? []) : Reasons.ForFailure(failure, _bus.Route),
        };
    }

    private static async Task<Reply.Failure?> ReadFastAsync(Member member, Moment start, CancellationToken cancellation)
    {
        var readout = await member.Reader.ReadFastAsync(cancellation);
        if (!ReferenceEquals(member.Reader.Device, member.State.Device))
        {
            member.State.Describe(member.Reader.Device);
        }

        if (readout.Failure is null)
        {
            if (member.State.IsOnline == false)
            {
                member.Reader.NoteReturn();
            }

            member.State.Note(readout.Values, start);
            member.Publisher.NoteSuccess();
        }

        return readout.Failure;
    }

    /// <summary>
    /// Reads what follows the fast values, which are already published: the slow values, and then what the bus's clients ask of the
    /// device.
    /// </summary>
    private async Task ReadTheRestAsync(Member member, Moment start, Reply.Failure? failure, CancellationToken cancellation)
    {
        if (failure is null)
        {
            var asked = Moment.Now;
            await foreach (var slow in member.Reader.ReadSlowAsync(_slowPace, cancellation))
            {
                member.State.Note(slow.Values, asked);
                asked = Moment.Now;
            }
        }

        member.State.Unserved = member.Reader.Unserved;
        if (_shared is not null && failure?.Cause is null or Cause.Refused)
        {
            await _shared.Reader.ReadAsync(member.Reader.Device, start, isAnswered: true, cancellation);
        }
    }

    /// <summary>
    /// Marks all devices offline when a poll finds the bus lost. The check of an idle bus does not call this, because a short loss
    /// would then keep a rarely polled device offline for hours.
    /// </summary>
    private void SetAllOffline()
    {
        foreach (var member in _members.Values)
        {
            member.Publisher.SetOffline();
        }
    }

    private void NoteFault(string? fault)
    {
        if (fault is not null && Fault is null)
        {
            LogLost(_log, _bus.Name, Reasons.OnOneLine(fault));
        }
        else if (fault is null && Fault is not null)
        {
            LogBack(_log, _bus.Name);
        }

        Fault = fault is null ? null : Reasons.ForFault(fault, _bus.Route);
    }

    [LoggerMessage(LogLevel.Warning, "{Bus}: The bus is lost, and will be opened again. {Fault}")]
    private static partial void LogLost(ILogger log, string bus, string fault);

    [LoggerMessage(LogLevel.Information, "{Bus}: The bus is open again.")]
    private static partial void LogBack(ILogger log, string bus);

    private sealed record Member(DeviceReader Reader, DeviceState State, DevicePublisher Publisher);
}
