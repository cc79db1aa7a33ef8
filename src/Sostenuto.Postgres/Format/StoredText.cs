using System.Security.Cryptography;
using System.Text;

namespace Sostenuto.Postgres.Format;

/// <summary>
/// Users' text is stored as its UTF-8 bytes, which can hold NUL and compare as they do on SQLite whatever the collation.
/// The settings allow text of any length, and an index entry holds about 2,700 bytes.
/// </summary>
internal static class StoredText
{
    public const int PrefixBytes = 1_024;

    private const int LongestPlainKey = 256;

    public static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    public static string Text(byte[] bytes) => Encoding.UTF8.GetString(bytes);

    public static string Text(this NpgsqlDataReader row, int column) => Text(row.GetFieldValue<byte[]>(column));

    /// <summary>For an index that is searched by equality: the text itself, or the start of a long one and its hash.</summary>
    public static byte[] Key(string text)
    {
        var bytes = Bytes(text);
        return IsShortened(bytes) ? [.. bytes.AsSpan(0, LongestPlainKey), .. SHA256.HashData(bytes)] : bytes;
    }

    public static bool IsShortened(byte[] key) => key.Length > LongestPlainKey;

    /// <summary>For an index that is searched by range: the SQL for as much of a value as the index holds.</summary>
    public static string Prefix(string sql) => $"substr({sql}, 1, {PrefixBytes})";
}
