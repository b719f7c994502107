using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>Posts one device's readings, and its status when that changes.</summary>
internal sealed partial class DevicePublisher(Plant plant, Bus bus, Device device, Outbox outbox, ILogger log)
{
    private const int FailuresUntilOffline = 3;

    /// <summary>A device that fails now in one way and now in another must not fill the log.</summary>
    private static readonly TimeSpan PauseBetweenRepeats = TimeSpan.FromMinutes(10);

    private static readonly JsonSerializerOptions Json =
        new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly string _topic = Topics.Of(plant.Topic, bus.Name, device.Id);

    /// <summary>When each cause was last logged since the device went offline.</summary>
    private readonly Dictionary<Cause, Moment> _logged = [];

    private Cause? _lastLogged;
    private string? _status;
    private int _failures;

    public bool IsOffline => _status == Topics.Offline;

    public void Publish(IReadOnlyList<KeyValuePair<string, object?>> values)
    {
        var time = DateTime.UtcNow.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);
        var line = new { time, bus = bus.Name, device = device.Id, values = values.ToDictionary() };
        outbox.Post(new Message(_topic, JsonSerializer.Serialize(line, Json)) { Names = line.values.Keys });
        _failures = 0;
        if (IsOffline)
        {
            LogOnline(log, bus.Name, device.Id);
            _logged.Clear();
            _lastLogged = null;
        }

        SetStatus(Topics.Online);
    }

    public void NoteFailure(Reply.Failure failure)
    {
        var wasOffline = IsOffline;
        if (_status is null || ++_failures >= FailuresUntilOffline)
        {
            SetStatus(Topics.Offline);
        }

        var isRepeated = _logged.TryGetValue(failure.Cause, out var logged) && logged.Elapsed < PauseBetweenRepeats;
        if (!IsOffline || failure.Cause == Cause.BusLost || failure.Cause == _lastLogged || isRepeated)
        {
            return;
        }

        _lastLogged = failure.Cause;
        _logged[failure.Cause] = Moment.Now;
        var state = wasOffline ? "is still offline, for another reason" : "is offline";
        LogOffline(log, bus.Name, device.Id, state, failure.Reason.TrimEnd('.'));
    }

    /// <summary>For a bus that is lost, which is logged once for all its devices.</summary>
    public void SetOffline() => SetStatus(Topics.Offline);

    private void SetStatus(string status)
    {
        if (status != _status)
        {
            _status = status;
            outbox.Post(new Message(Topics.StatusOf(_topic), status, IsRetained: true));
        }
    }

    [LoggerMessage(LogLevel.Information, "{Bus}: {Device} is online.")]
    private static partial void LogOnline(ILogger log, string bus, string device);

    [LoggerMessage(LogLevel.Warning, "{Bus}: {Device} {State}: {Reason}.")]
    private static partial void LogOffline(ILogger log, string bus, string device, string state, string reason);
}
