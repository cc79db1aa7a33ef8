using System.Text.Json;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Search;

/// <summary>What may be set as a search attribute.</summary>
internal static class SearchAttributeRules
{
    /// <summary>If all is well, stamps each payload with its type, without which SDKs cannot read it.</summary>
    public static void Check(SearchAttributes? attributes, SearchSchema schema, Limits limits)
    {
        if (attributes is not { IndexedFields: { Count: > 0 } fields }) return;
        if (fields.Count > limits.SearchAttributeKeys)
        {
            throw RefusalException.Invalid(
                $"The number of search attributes {fields.Count} exceeds limit {limits.SearchAttributeKeys}.");
        }

        // The size counts the stamps, so that what has passed once passes again when a later run inherits it.
        var stamped = new SearchAttributes();
        foreach (var (name, payload) in fields)
        {
            stamped.IndexedFields[name] = Stamp(payload.Clone(), CheckedType(name, payload, schema, limits));
        }

        Require.Size(stamped, limits.SearchAttributeBytes, "The total size of search attributes");
        foreach (var (name, payload) in fields)
        {
            payload.Metadata[IndexedAttribute.TypeKey] = stamped.IndexedFields[name].Metadata[IndexedAttribute.TypeKey];
        }
    }

    /// <summary>A stamped payload for a string, bool, long, <see cref="DateTimeOffset"/> or sequence of strings.</summary>
    public static Payload Encode(IndexedValueType type, object value)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(value is DateTimeOffset instant ? instant.UtcDateTime : value);
        var encoding = ByteString.CopyFromUtf8(IndexedAttribute.JsonEncoding);
        return Stamp(new() { Data = ByteString.CopyFrom(json), Metadata = { [IndexedAttribute.EncodingKey] = encoding } }, type);
    }

    private static IndexedValueType CheckedType(string name, Payload payload, SearchSchema schema, Limits limits)
    {
        // Temporal words this refusal in two ways, depending on its store, and programs look for either.
        var field = schema.Find(name) ?? throw RefusalException.Invalid(
            $"The search attribute {Excerpt.Of(name)} is not defined: " +
            $"the namespace has no mapping defined for search attribute {Excerpt.Of(name)}. Register it first.");
        if (field.Column is not null) throw RefusalException.Invalid($"{name} attribute can't be set in SearchAttributes.");

        Require.Bytes(payload.Data.Length, limits.SearchAttributeValueBytes, $"The value of search attribute {name}");
        return IndexedAttribute.Read(payload, field.Type)?.Type ?? throw RefusalException.Invalid(
            $"Found an invalid value for search attribute {name} of type {field.Type}: " +
            $"{Excerpt.Of(payload.Data.ToStringUtf8())}. It must be {Expectation(field.Type)}, in plain JSON.");
    }

    private static string Expectation(IndexedValueType type) => type switch
    {
        IndexedValueType.Int => "one whole number of 64 bits",
        IndexedValueType.Double => "one finite number",
        IndexedValueType.Bool => "true or false",
        IndexedValueType.Datetime => "one RFC 3339 time",
        IndexedValueType.KeywordList => "a list of strings without NUL characters",
        _ => "one string without NUL characters",
    };

    private static Payload Stamp(Payload payload, IndexedValueType type)
    {
        payload.Metadata[IndexedAttribute.TypeKey] = ByteString.CopyFromUtf8(type.ToString());
        return payload;
    }
}
