using System.Buffers.Binary;
using Sostenuto.Postgres.Format;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Postgres.Search;

/// <summary>An attribute's value as bytes that sort as the value does, so that one column and index serve every type.</summary>
internal static class SortableBytes
{
    public static byte[] Of(object value)
    {
        if (value is string text) return StoredText.Bytes(text);

        // Adding zero makes minus zero into zero, which it equals.
        var whole = value is double real ? Ordered(BitConverter.DoubleToInt64Bits(real + 0.0)) : (long)value;
        var bytes = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, whole ^ long.MinValue);
        return bytes;
    }

    public static object Read(byte[] bytes, IndexedValueType type)
    {
        if (type == IndexedValueType.Keyword) return StoredText.Text(bytes);
        var whole = BinaryPrimitives.ReadInt64BigEndian(bytes) ^ long.MinValue;
        return type == IndexedValueType.Double ? BitConverter.Int64BitsToDouble(Ordered(whole)) : (object)whole;
    }

    // The bits of a negative double rise as it falls. This is its own inverse.
    private static long Ordered(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;
}
