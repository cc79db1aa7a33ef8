using System.Globalization;

namespace Sostenuto.Core.Runs;

/// <summary>Brings parts into line with what is stored, which notes no change.</summary>
internal interface IStoredParts
{
    void Restore(string key, ReadOnlySpan<byte> data);

    void Forget(string key);
}

/// <summary>
/// A keyed collection in a run's state. Call <see cref="Put"/> after changing a part, or the change is not stored.
/// </summary>
internal sealed class Parts<TKey, TPart>(PartKind kind, PartLedger ledger) : IStoredParts
    where TKey : IParsable<TKey>, IConvertible
    where TPart : class, IMessage<TPart>, new()
{
    private readonly Dictionary<TKey, TPart> _parts = [];

    public int Count => _parts.Count;

    public Dictionary<TKey, TPart>.KeyCollection Keys => _parts.Keys;

    public Dictionary<TKey, TPart>.ValueCollection Values => _parts.Values;

    public TPart this[TKey key] => _parts[key];

    public TPart? Find(TKey key) => _parts.GetValueOrDefault(key);

    public void Put(TKey key, TPart part)
    {
        _parts[key] = part;
        ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), part);
    }

    public void Remove(TKey key)
    {
        if (_parts.Remove(key)) ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), null);
    }

    public void Clear()
    {
        foreach (var key in _parts.Keys) ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), null);
        _parts.Clear();
    }

    public TPart Restore(string key, ReadOnlySpan<byte> data)
    {
        var part = new TPart();
        part.MergeFrom(data);
        ledger.NoteStored(kind, key, data.Length);
        return _parts[TKey.Parse(key, CultureInfo.InvariantCulture)] = part;
    }

    public TPart? Forget(string key)
    {
        ledger.NoteGone(kind, key);
        return _parts.Remove(TKey.Parse(key, CultureInfo.InvariantCulture), out var part) ? part : null;
    }

    void IStoredParts.Restore(string key, ReadOnlySpan<byte> data) => Restore(key, data);

    void IStoredParts.Forget(string key) => Forget(key);
}
