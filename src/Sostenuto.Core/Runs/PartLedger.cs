namespace Sostenuto.Core.Runs;

/// <summary>These numbers are stored.</summary>
internal enum PartKind
{
    Activity = 1,
    Timer = 2,
    SignalRequest = 3,
    MemoField = 4,
    SearchAttribute = 5,
    BufferedEvent = 6,
    Letter = 7,
    Child = 8,
    ExternalRequest = 9,
    Update = 10,
    WaitingUpdate = 11,
    RejectedUpdate = 12,

    /// <summary>What a schedule or a batch operation was asked to do.</summary>
    Definition = 13,
    LastOutcome = 14,
    Stray = 15,
}

/// <summary>A part to store, or to delete if <paramref name="Data"/> is null.</summary>
internal sealed record PartChange(PartKind Kind, string Key, byte[]? Data);

/// <summary>Knows which parts of a run are stored, how large they are, and which have changed since.</summary>
internal sealed class PartLedger
{
    private readonly Dictionary<(PartKind Kind, string Key), int> _storedSizes = [];
    private Dictionary<(PartKind Kind, string Key), IMessage?>? _changed;

    public int StoredCount => _storedSizes.Count;

    public IEnumerable<(PartKind Kind, string Key)> StoredKeys => _storedSizes.Keys;

    public long StoredBytes { get; private set; }

    /// <summary>The size of the parts once their changes are stored.</summary>
    public long Bytes =>
        StoredBytes
        + (_changed?.Sum(part => (part.Value?.CalculateSize() ?? 0L) - _storedSizes.GetValueOrDefault(part.Key)) ?? 0);

    /// <summary>The parts that have been put since the changes were last taken, and null for each that was removed.</summary>
    public IEnumerable<IMessage?> Changed => _changed?.Values ?? Enumerable.Empty<IMessage?>();

    public void Note(PartKind kind, string key, IMessage? part) => (_changed ??= [])[(kind, key)] = part;

    public void NoteStored(PartKind kind, string key, int size)
    {
        _storedSizes[(kind, key)] = size;
        StoredBytes += size;
    }

    public void NoteGone(PartKind kind, string key)
    {
        if (_storedSizes.Remove((kind, key), out var size)) StoredBytes -= size;
    }

    public IReadOnlyList<PartChange> TakeChanges()
    {
        if (_changed is null) return [];
        var changes = new List<PartChange>(_changed.Count);
        foreach (var ((kind, key), part) in _changed)
        {
            var wasStored = _storedSizes.Remove((kind, key), out var oldSize);
            StoredBytes -= oldSize;
            var data = part?.ToByteArray();
            if (data is not null) NoteStored(kind, key, data.Length);
            if (data is not null || wasStored) changes.Add(new(kind, key, data));
        }

        _changed = null;
        return changes;
    }
}
