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

    private readonly HistoryEvent[] _events;

    private HistoryTail(HistoryEvent[] events) => _events = events;

    public static HistoryTail Empty { get; } = new([]);

    public long EstimatedBytes { get; private init; }

    private long FirstEventId => _events.Length == 0 ? long.MaxValue : _events[0].EventId;

    private long LastEventId => _events.Length == 0 ? 0 : _events[^1].EventId;

    public bool Covers(long fromEventId, long toEventId) =>
        Math.Min(fromEventId, toEventId) >= FirstEventId && Math.Max(fromEventId, toEventId) <= LastEventId;

    public HistoryEvent this[long eventId] => _events[eventId - FirstEventId];

    /// <summary>Adds those of a step's events that are not here yet.</summary>
    public HistoryTail Extend(IReadOnlyList<HistoryEvent> events) =>
        events.Count == 0 || events[^1].EventId == LastEventId
            ? this
            : new([.. _events, .. events.Where(e => e.EventId > LastEventId)]);

    /// <summary>Keeps as much from <paramref name="firstEventId"/> on as is worth the memory.</summary>
    public HistoryTail From(long firstEventId)
    {
        var (start, bytes) = (_events.Length, 0);
        while (start > 0 && _events.Length - start < MostEvents && _events[start - 1].EventId >= firstEventId)
        {
            var size = _events[start - 1].CalculateSize();
            if (bytes + size > MostBytes) break;
            (start, bytes) = (start - 1, bytes + size);
        }

        return new(_events[start..]) { EstimatedBytes = bytes + (BytesPerEvent * (_events.Length - start)) };
    }
}
