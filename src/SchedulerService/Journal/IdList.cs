using SchedulerService.Core.Devices;
using SchedulerService.Core.Snapshots;

namespace SchedulerService.Journal;

/// <summary>
/// The stored form of a list of ids in an entry. Ids take most of a slot's entry, and those of one fleet tend to begin alike. So each id
/// is stored as the number of characters that it shares with the one before it, and then the rest.
/// </summary>
internal static class IdList
{
    public static void WriteIds(this BinaryWriter writer, DeviceId[] ids)
    {
        var previous = "";
        writer.WriteList<DeviceId>(ids, (_, id) =>
        {
            var text = id.ToString();
            var shared = text.AsSpan().CommonPrefixLength(previous);

            // Half of a surrogate pair cannot be written as UTF-8.
            if (shared > 0 && char.IsHighSurrogate(text[shared - 1]))
            {
                shared--;
            }

            writer.Write7BitEncodedInt(shared);
            writer.Write(text[shared..]);
            previous = text;
        });
    }

    public static DeviceId[] ReadIds(this BinaryReader reader)
    {
        var text = "";
        return reader.ReadList(_ =>
        {
            text = string.Concat(text.AsSpan(0, reader.Read7BitEncodedInt()), reader.ReadString());
            return DeviceId.Parse(text);
        });
    }
}
