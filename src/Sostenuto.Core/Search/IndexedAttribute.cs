using System.Text.Json;
using Sostenuto.Core.Memos;

namespace Sostenuto.Core.Search;

/// <summary>The distinct values under which a search attribute is found, as <see cref="SearchField"/> describes them.</summary>
internal sealed record IndexedAttribute(IndexedValueType Type, IReadOnlyList<object> Values)
{
    public const string TypeKey = "type";
    public const string EncodingKey = "encoding";
    public const string JsonEncoding = "json/plain";

    /// <summary>Reads a payload as the type that is stamped on it. Returns null if it cannot.</summary>
    public static IndexedAttribute? Read(Payload payload) => StampOf(payload) is { } type ? Read(payload, type) : null;

    /// <summary>The whole string of a payload that is stamped as a Text, or else null.</summary>
    public static string? ReadText(Payload payload) =>
        StampOf(payload) == IndexedValueType.Text && Read(payload, IndexedValueType.Keyword)?.Values is [string text]
            ? text
            : null;

    /// <summary>Returns null if the payload holds no value of the type.</summary>
    public static IndexedAttribute? Read(Payload payload, IndexedValueType type)
    {
        if (PayloadFields.IsRemoval(payload)) return new(type, []);
        if (payload.Metadata.GetValueOrDefault(EncodingKey)?.ToStringUtf8() != JsonEncoding) return null;
        try
        {
            using var json = JsonDocument.Parse(payload.Data.Memory);
            return ValuesOf(json.RootElement, type) is { } values ? new(type, values) : null;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // The second is how the reader reports a string that is not valid Unicode.
            return null;
        }
    }

    private static IndexedValueType? StampOf(Payload payload) =>
        Enum.TryParse(payload.Metadata.GetValueOrDefault(TypeKey)?.ToStringUtf8(), out IndexedValueType type) ? type : null;

    private static IReadOnlyList<object>? ValuesOf(JsonElement json, IndexedValueType type)
    {
        var isList = json.ValueKind == JsonValueKind.Array;
        if (type == IndexedValueType.KeywordList)
        {
            var elements = isList ? json.EnumerateArray().Select(StringOf).ToList() : null;
            return elements is null || elements.Contains(null) ? null : [.. elements.OfType<string>().Distinct()];
        }

        // The untyped APIs of the TypeScript and Python SDKs send every value in a list.
        var value = ScalarOf(isList && json.GetArrayLength() == 1 ? json[0] : json, type);
        if (value is null) return null;
        if (type != IndexedValueType.Text) return [value];

        // A text without words is still not NULL. No query can ask for the empty word.
        return TextWords.Indexed((string)value) is { Count: > 0 } words ? words : [""];
    }

    private static object? ScalarOf(JsonElement json, IndexedValueType type) => (type, json.ValueKind) switch
    {
        (IndexedValueType.Keyword or IndexedValueType.Text, _) => StringOf(json),
        (IndexedValueType.Int, JsonValueKind.Number) when json.TryGetInt64(out var whole) => whole,
        (IndexedValueType.Double, JsonValueKind.Number) when json.TryGetDouble(out var real) && double.IsFinite(real) => real,
        (IndexedValueType.Bool, JsonValueKind.True) => 1L,
        (IndexedValueType.Bool, JsonValueKind.False) => 0L,
        (IndexedValueType.Datetime, _) when StringOf(json) is { } text => DatetimeText.ParseRfc3339(text),
        _ => null,
    };

    // Not every database can hold NUL in text.
    private static string? StringOf(JsonElement json) =>
        json.ValueKind == JsonValueKind.String && json.GetString() is { } text && !text.Contains('\0') ? text : null;
}
