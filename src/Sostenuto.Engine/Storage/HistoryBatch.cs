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
        Span<int> sizes = stackalloc int[MostEvents];
        for (var next = 0; next < events.Count;)
        {
            var (first, bytes) = (next, 0);
            for (; next < events.Count && next - first < MostEvents && bytes < EnoughBytes; next++)
            {
                var size = sizes[next - first] = events[next].CalculateSize();
                bytes += 1 + CodedOutputStream.ComputeLengthSize(size) + size;
            }

            batches.Add(new(events[first].EventId, Serialise(events, first, sizes[..(next - first)], bytes)));
        }

        return batches;
    }

    public IList<HistoryEvent> Events() => History.Parser.ParseFrom(Data).Events;

    /// <summary>A <see cref="History"/> would measure each event twice more.</summary>
    private static byte[] Serialise(IReadOnlyList<HistoryEvent> events, int first, ReadOnlySpan<int> sizes, int bytes)
    {
        var data = new byte[bytes];
        using var output = new CodedOutputStream(data);
        for (var at = 0; at < sizes.Length; at++)
        {
            output.WriteTag(History.EventsFieldNumber, WireFormat.WireType.LengthDelimited);
            output.WriteLength(sizes[at]);
            output.WriteRawMessage(events[first + at]);
        }

        output.CheckNoSpaceLeft();
        return data;
    }
}
