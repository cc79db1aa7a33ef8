using Microsoft.Extensions.Logging;

namespace Sostenuto.Engine.Commits;

/// <summary>Tells the operator of events and histories that are on their way to a limit.</summary>
internal sealed class SizeWarnings(ILogger logger)
{
    public void Check(Step step)
    {
        var (run, record, limits) = (step.Run, step.Run.Record, step.Limits);
        var addedBytes = 0L;
        for (var at = 0; at < step.EventSizes.Count; at++)
        {
            var size = step.EventSizes[at];
            if (size > limits.LargeEventBytes) logger.LargeEvent(run.Id, step.Events[at].EventType, size, limits.PayloadBytes);
            addedBytes += size;
        }

        if (IsLarge(record.LastEventId, record.HistoryBytes)
            && !IsLarge(record.LastEventId - step.Events.Count, record.HistoryBytes - addedBytes))
        {
            logger.LargeHistory(run.Id, record.LastEventId, record.HistoryBytes, limits.HistoryEvents, limits.HistoryBytes);
        }

        bool IsLarge(long events, long bytes) => events > limits.LargeHistoryEvents || bytes > limits.LargeHistoryBytes;
    }
}
