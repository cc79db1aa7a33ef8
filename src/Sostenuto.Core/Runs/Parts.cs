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
    // A run has a dozen of these, and most stay empty.
    private static readonly Dictionary<TKey, TPart> None = [];

    private Dictionary<TKey, TPart> _parts = None;

    public int Count => _parts.Count;

    public Dictionary<TKey, TPart>.KeyCollection Keys => _parts.Keys;

    public Dictionary<TKey, TPart>.ValueCollection Values => _parts.Values;

    private Dictionary<TKey, TPart> Own => _parts == None ? _parts = [] : _parts;

    public TPart this[TKey key] => _parts[key];

    public TPart? Find(TKey key) => _parts.GetValueOrDefault(key);

    public void Put(TKey key, TPart part)
    {
        Own[key] = part;
        ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), part);
    }

    public void Remove(TKey key)
    {
        if (_parts.Remove(key)) ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), null);
    }

    public void Clear()
    {
        foreach (var key in _parts.Keys) ledger.Note(kind, key.ToString(CultureInfo.InvariantCulture), null);
        _parts = None;
    }

    public TPart Restore(string key, ReadOnlySpan<byte> data)
    {
        var part = new TPart();
        part.MergeFrom(data);
        ledger.NoteStored(kind, key, data.Length);
        return Own[TKey.Parse(key, CultureInfo.InvariantCulture)] = part;
    }

    public TPart? Forget(string key)
    {
        ledger.NoteGone(kind, key);
        return _parts.Remove(TKey.Parse(key, CultureInfo.InvariantCulture), out var part) ? part : null;
    }

    void IStoredParts.Restore(string key, ReadOnlySpan<byte> data) => Restore(key, data);

    void IStoredParts.Forget(string key) => Forget(key);
}
