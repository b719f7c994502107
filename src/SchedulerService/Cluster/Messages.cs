using System.Text.Json;
using System.Text.Json.Serialization;
using Orleans.Serialization;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;

namespace SchedulerService.Cluster;

/// <summary>
/// How requests and answers travel between nodes. They are plain records, so JSON spares them Orleans' attributes, and a node of
/// an earlier release passes over the fields that were added since.
/// </summary>
internal static class Messages
{
    public static void AddMessages(this IServiceCollection services)
    {
        var json = new JsonSerializerOptions { IgnoreReadOnlyProperties = true, Converters = { new DeviceIdConverter() } };
        services.AddSerializer(serializer => serializer.AddJsonSerializer(IsMessage, json));
        services.AddSingleton<ITypeConverter, ReleasedNames>();
    }

    private static bool IsMessage(Type type) =>
        type.Namespace?.StartsWith(nameof(SchedulerService), StringComparison.Ordinal) == true && !type.IsInterface
            && !type.IsAssignableTo(typeof(Exception));

    /// <summary>Orleans sends the namespace and the assembly of each message's type. One that has moved keeps its released name.</summary>
    private sealed class ReleasedNames : ITypeConverter
    {
        private const string OfDeviceUpdate = "SchedulerService.Input.DeviceUpdate,aoi-scheduler";

        public bool TryFormat(Type type, out string formatted)
        {
            formatted = OfDeviceUpdate;
            return type == typeof(DeviceUpdate);
        }

        public bool TryParse(string formatted, out Type type)
        {
            type = typeof(DeviceUpdate);
            return formatted == OfDeviceUpdate;
        }
    }

    private sealed class DeviceIdConverter : JsonConverter<DeviceId>
    {
        public override DeviceId Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            DeviceId.Parse(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, DeviceId value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
