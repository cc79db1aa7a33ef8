using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Histories;

/// <summary>
/// Reads committed events, from memory where it can. Only a conflict between clusters changes any, so it takes no turn.
/// </summary>
internal sealed class HistoryReader(IStore store)
{
    // A page ends with the event that reaches this, which keeps it under the 4 MiB that gRPC clients accept by default.
    private const int EnoughBytesPerPage = 1024 * 1024;
    private const int EventsPerReadOfAll = 1_000;

    public async ValueTask<HistoryEvent> ReadEventAsync(Guid runId, HistoryTail tail, long eventId) =>
        (await ReadAsync(runId, tail, eventId, eventId, pageSize: 1))[0];

    public async Task<List<HistoryEvent>> ReadAllAsync(LoadedRun loaded, long fromEventId = 1)
    {
        var (events, lastEventId) = (new List<HistoryEvent>(), loaded.Run.Record.LastEventId);
        while (fromEventId + events.Count is var next && next <= lastEventId)
        {
            events.AddRange(await ReadAsync(loaded.Run.Id, loaded.Tail, next, lastEventId, EventsPerReadOfAll));
        }

        return events;
    }

    /// <summary>Reads at least one event and at most a page, forwards or backwards.</summary>
    public async ValueTask<List<HistoryEvent>> ReadAsync(
        Guid runId, HistoryTail tail, long fromEventId, long toEventId, int pageSize)
    {
        var direction = toEventId < fromEventId ? -1 : 1;
        var count = (int)Math.Min(Math.Abs(toEventId - fromEventId) + 1, pageSize);
        toEventId = fromEventId + (direction * (count - 1));

        var stored = tail.Covers(fromEventId, toEventId)
            ? null
            : (await store.ReadHistoryAsync(runId, fromEventId, toEventId, EnoughBytesPerPage))
                .SelectMany(b => b.Events())
                .ToDictionary(e => e.EventId);

        var page = new List<HistoryEvent>(count);
        for (var (eventId, bytes) = (fromEventId, 0); page.Count < count && bytes < EnoughBytesPerPage; eventId += direction)
        {
            if ((stored is null ? tail[eventId] : stored.GetValueOrDefault(eventId)) is not { } @event) break;
            page.Add(@event);
            bytes += stored is null ? tail.SizeOf(eventId) : @event.CalculateSize();
        }

        if (page.Count > 0) return page;

        // Reads take no turn, so the run may have been deleted since it was looked at. Only then is its first event gone too.
        if ((await store.ReadHistoryAsync(runId, 1, 1, byteBudget: 1)).Count == 0)
        {
            throw RefusalException.NotFound($"workflow execution not found: run {runId} has been deleted.");
        }

        throw new InvalidDataException($"Event {fromEventId} of run {runId} is missing from the store.");
    }

    /// <summary>Reads the next page of a stretch with a fixed end. The token is empty after the last page.</summary>
    public async ValueTask<(History Page, ByteString NextPageToken)> ReadPageAsync(
        Guid runId,
        HistoryTail tail,
        long fromEventId,
        long lastEventId,
        IReadOnlyList<HistoryEvent> transientEvents,
        int pageSize)
    {
        var page = new History();
        if (fromEventId <= lastEventId) page.Events.Add(await ReadAsync(runId, tail, fromEventId, lastEventId, pageSize));
        var nextEventId = fromEventId + page.Events.Count;
        if (nextEventId > lastEventId)
        {
            page.Events.Add(transientEvents);
            return (page, ByteString.Empty);
        }

        var cursor = new HistoryCursor
        {
            RunId = runId.ToString(),
            NextEventId = nextEventId,
            LastEventId = lastEventId,
            TransientEvents = new History { Events = { transientEvents } }.ToByteString(),
        };
        return (page, cursor.ToByteString());
    }
}
