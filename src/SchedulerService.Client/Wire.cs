using System.Text.Json;
using System.Text.Json.Serialization;

namespace SchedulerService.Client;

internal sealed record Report(long Slot, ReportedPoll[] Outcomes, double ElapsedMs, string? Fault);

internal readonly record struct ReportedPoll(string Device, bool Delivered, double? DurationMs, string? Reason);

internal sealed record Answer(
    long Slot, string[] Devices, string[]? Ignored = null,
    long? IdleSlots = null, double? SlotMs = null, long? SlotsSinceReport = null, long? MinIntervalsRevision = null);

internal sealed record MinIntervals(long Revision, int K, int? Default, Dictionary<string, int> Devices);

internal sealed record Heard(string[] Devices);

internal sealed record Noted(string[] Ignored);

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web, RespectRequiredConstructorParameters = true, RespectNullableAnnotations = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(Report))]
[JsonSerializable(typeof(Answer))]
[JsonSerializable(typeof(MinIntervals))]
[JsonSerializable(typeof(Heard))]
[JsonSerializable(typeof(Noted))]
internal sealed partial class WireJson : JsonSerializerContext;
