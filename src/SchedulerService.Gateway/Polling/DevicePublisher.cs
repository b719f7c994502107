using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>Posts one device's readings, and its status when that changes.</summary>
internal sealed partial class DevicePublisher
{
    /// <summary>A cause is logged again only after this long, so that a device whose failures alternate does not fill the log.</summary>
    private static readonly TimeSpan PauseBetweenRepeats = TimeSpan.FromMinutes(10);

    private static readonly JsonSerializerOptions Json =
        new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>When each cause was last logged since the device went offline.</summary>
    private readonly Dictionary<Cause, Moment> _logged = [];
    private readonly Attendance _attendance = new();
    private readonly DeviceState _state;
    private readonly Outbox _outbox;
    private readonly ILogger _log;
    private readonly string _topic;
    private Cause? _lastLogged;

    public DevicePublisher(string plantTopic, DeviceState state, Outbox outbox, ILogger log)
    {
        _state = state;
        _outbox = outbox;
        _log = log;
        _topic = Topics.Of(plantTopic, state.Bus, state.Device.Id);
        state.Read += Publish;
    }

    public void NoteSuccess()
    {
        _attendance.NoteAnswer();
        if (_state.IsOnline == false)
        {
            LogOnline(_log, _state.Bus, _state.Device.Id);
            _logged.Clear();
            _lastLogged = null;
        }

        SetStatus(isOnline: true);
    }

    public void NoteFailure(Reply.Failure failure)
    {
        var wasOffline = _state.IsOnline == false;
        _attendance.NoteFailedPoll(Attendance.IsInconclusive(failure, _state.Device.Rules));
        if (!wasOffline && !_attendance.IsOffline)
        {
            return;
        }

        SetOffline();
        var isRepeated = _logged.TryGetValue(failure.Cause, out var logged) && logged.Elapsed < PauseBetweenRepeats;
        if (failure.Cause == Cause.BusLost || failure.Cause == _lastLogged || isRepeated)
        {
            return;
        }

        _lastLogged = failure.Cause;
        _logged[failure.Cause] = Moment.Now;
        var state = wasOffline ? "is still offline, for another reason" : "is offline";
        LogOffline(_log, _state.Bus, _state.Device.Id, state, Reasons.OnOneLine(failure.Reason).TrimEnd('.'));
    }

    /// <summary>Marks the device offline without a line in the log. A lost bus is logged once, and not for each of its devices.</summary>
    public void SetOffline() => SetStatus(isOnline: false);

    private void Publish(IReadOnlyList<KeyValuePair<string, object?>> values)
    {
        var time = DateTime.UtcNow.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);
        var line = new { time, bus = _state.Bus, device = _state.Device.Id, values = values.ToDictionary() };
        _outbox.Post(new Message(_topic, JsonSerializer.Serialize(line, Json)) { Names = line.values.Keys });
    }

    private void SetStatus(bool isOnline)
    {
        if (isOnline != _state.IsOnline)
        {
            _state.IsOnline = isOnline;
            _outbox.Post(new Message(Topics.StatusOf(_topic), isOnline ? Topics.Online : Topics.Offline, IsRetained: true));
        }
    }

    [LoggerMessage(LogLevel.Information, "{Bus}: {Device} is online.")]
    private static partial void LogOnline(ILogger log, string bus, string device);

    [LoggerMessage(LogLevel.Warning, "{Bus}: {Device} {State}: {Reason}.")]
    private static partial void LogOffline(ILogger log, string bus, string device, string state, string reason);
}
