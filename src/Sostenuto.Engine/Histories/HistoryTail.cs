using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Histories;

/// <summary>
/// A run's latest events, kept so that its next task needs no read. Immutable, so it can be used after the turn.
/// </summary>
internal sealed class HistoryTail
{
    private const int MostEvents = 256;
    private const int MostBytes = 256 * 1024;
    private const int BytesPerEvent = 500;

    private readonly Entry[] _entries;

    private HistoryTail(Entry[] entries) => _entries = entries;

    public static HistoryTail Empty { get; } = new([]);

    public long EstimatedBytes { get; private init; }

    private long FirstEventId => _entries.Length == 0 ? long.MaxValue : _entries[0].Event.EventId;

    private long LastEventId => _entries.Length == 0 ? 0 : _entries[^1].Event.EventId;

    public HistoryEvent this[long eventId] => _entries[eventId - FirstEventId].Event;

    public int SizeOf(long eventId) => _entries[eventId - FirstEventId].Bytes;

    public bool Covers(long fromEventId, long toEventId) =>
        Math.Min(fromEventId, toEventId) >= FirstEventId && Math.Max(fromEventId, toEventId) <= LastEventId;

    /// <summary>Adds those of a step's events that are not here yet.</summary>
    public HistoryTail Extend(Step step)
    {
        var (events, sizes) = (step.Events, step.EventSizes);
        var added = events.Count == 0 ? 0 : (int)Math.Min(events[^1].EventId - LastEventId, events.Count);
        if (added == 0) return this;

        var entries = new Entry[_entries.Length + added];
        _entries.AsSpan().CopyTo(entries);
        for (var back = 1; back <= added; back++) entries[^back] = new(events[^back], sizes[^back]);
        return new(entries);
    }

    /// <summary>Keeps as much from <paramref name="firstEventId"/> on as is worth the memory.</summary>
    public HistoryTail From(long firstEventId)
    {
        var (start, bytes) = (_entries.Length, 0);
        while (start > 0 && _entries.Length - start < MostEvents && _entries[start - 1] is var (@event, size)
            && @event.EventId >= firstEventId && bytes + size <= MostBytes)
        {
            (start, bytes) = (start - 1, bytes + size);
        }

        return new(start == 0 ? _entries : _entries[start..])
        {
            EstimatedBytes = bytes + (BytesPerEvent * (_entries.Length - start)),
        };
    }

    private readonly record struct Entry(HistoryEvent Event, int Bytes);
}
