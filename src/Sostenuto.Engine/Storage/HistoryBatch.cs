using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Storage;

/// <summary>Consecutive events, serialised as a <see cref="History"/>.</summary>
internal sealed record HistoryBatch(long FirstEventId, byte[] Data)
{
    // Batches are kept small so that reading one event of a large step does not mean reading all of them.
    private const int MostEvents = 32;
    private const int EnoughBytes = 64 * 1024;

    public static List<HistoryBatch> Of(IReadOnlyList<HistoryEvent> events)
    {
        var batches = new List<HistoryBatch>(1);
        for (var next = 0; next < events.Count;)
        {
            var history = new History();
            for (var bytes = 0; next < events.Count && history.Events.Count < MostEvents && bytes < EnoughBytes; next++)
            {
                history.Events.Add(events[next]);
                bytes += events[next].CalculateSize();
            }

            batches.Add(new(history.Events[0].EventId, history.ToByteArray()));
        }

        return batches;
    }

    public IList<HistoryEvent> Events() => History.Parser.ParseFrom(Data).Events;
}
