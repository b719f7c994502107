using System.Buffers.Binary;
using System.IO.Hashing;

namespace SchedulerService.Journal;

/// <summary>
/// Ends stored bytes with a CRC-32 and checks it on reading, because neither database notices a changed byte inside a value.
/// </summary>
internal static class Sealed
{
    public static byte[] Write(int capacity, Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream(capacity);
        using var writer = new BinaryWriter(stream);
        write(writer);
        writer.Write(Crc32.HashToUInt32(stream.GetBuffer().AsSpan(0, (int)stream.Length)));
        return stream.ToArray();
    }

    public static BinaryReader Open(byte[] bytes)
    {
        var length = bytes.Length - sizeof(uint);
        return length > 0 && Crc32.HashToUInt32(bytes.AsSpan(0, length)) == BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(length))
            ? new BinaryReader(new MemoryStream(bytes, 0, length))
            : throw new InvalidDataException("a checksum does not match");
    }
}
