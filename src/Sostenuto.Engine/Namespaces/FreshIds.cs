using System.Buffers.Binary;

namespace Sostenuto.Engine.Namespaces;

/// <summary>
/// Version 7 UUIDs. Those of <see cref="Guid.CreateVersion7()"/> each cost a system call, to be unguessable. Ours need only
/// be unique: a ticket tells a stale task from the current one, and is no credential.
/// </summary>
internal static class FreshIds
{
    public static Guid At(DateTimeOffset now)
    {
        Span<byte> bytes = stackalloc byte[16];
        Random.Shared.NextBytes(bytes);
        var randomBits = BinaryPrimitives.ReadInt64BigEndian(bytes) & 0xFFF;
        BinaryPrimitives.WriteInt64BigEndian(bytes, (now.ToUnixTimeMilliseconds() << 16) | 0x7000 | randomBits);
        bytes[8] = (byte)((bytes[8] & 0x3F) | 0x80);
        return new(bytes, bigEndian: true);
    }
}
