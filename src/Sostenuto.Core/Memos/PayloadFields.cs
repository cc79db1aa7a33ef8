using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Memos;

/// <summary>Named payloads that a workflow can change: its memo, or its search attributes.</summary>
internal sealed class PayloadFields(PartKind kind, PartLedger ledger) : IStoredParts
{
    private readonly Parts<string, Payload> _fields = new(kind, ledger);

    public Dictionary<string, Payload> ToDictionary() => _fields.Keys.ToDictionary(name => name, name => _fields[name]);

    public Payload? Find(string name) => _fields.Find(name);

    /// <summary>Writes the field only if its value changes, because a written search attribute is indexed anew.</summary>
    public void Put(string name, Payload value)
    {
        if (!value.Equals(Find(name))) _fields.Put(name, value);
    }

    public void Remove(string name) => _fields.Remove(name);

    public void Clear() => _fields.Clear();

    public void Set(IDictionary<string, Payload>? fields)
    {
        if (fields is null) return;
        foreach (var (name, value) in fields) _fields.Put(name, value);
    }

    public void Upsert(IDictionary<string, Payload> fields)
    {
        foreach (var (name, value) in fields)
        {
            if (IsRemoval(value)) _fields.Remove(name);
            else _fields.Put(name, value);
        }
    }

    public void Restore(string key, ReadOnlySpan<byte> data) => _fields.Restore(key, data);

    public void Forget(string key) => _fields.Forget(key);

    /// <summary>SDKs spell "remove this field" in several ways.</summary>
    public static bool IsRemoval(Payload value) => value.Metadata.GetValueOrDefault("encoding")?.ToStringUtf8() switch
    {
        null => value.Data.IsEmpty,
        "binary/null" => true,
        "json/plain" => value.Data.Span.SequenceEqual("null"u8) || value.Data.Span.SequenceEqual("[]"u8),
        _ => false,
    };
}
