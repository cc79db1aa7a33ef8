using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Commits;

/// <summary>Tells the operator of events and histories that are on their way to a limit.</summary>
internal sealed class SizeWarnings(ILogger logger)
{
    /// <summary>Measuring an event is not free, so it is done only where the batches or the totals give cause.</summary>
    public void Check(Step step, List<RunWrite> writes)
    {
        var (run, record, limits) = (step.Run, step.Run.Record, step.Limits);
        if (writes.Exists(write => write.History.Any(batch => batch.Data.Length > limits.LargeEventBytes)))
        {
            foreach (var @event in step.Events.Where(e => e.CalculateSize() > limits.LargeEventBytes))
            {
                logger.LargeEvent(run.Id, @event.EventType, @event.CalculateSize(), limits.PayloadBytes);
            }
        }

        if (!IsLarge(record.LastEventId, record.HistoryBytes)) return;
        var addedBytes = step.Events.Sum(e => (long)e.CalculateSize());
        if (!IsLarge(record.LastEventId - step.Events.Count, record.HistoryBytes - addedBytes))
        {
            logger.LargeHistory(run.Id, record.LastEventId, record.HistoryBytes, limits.HistoryEvents, limits.HistoryBytes);
        }

        bool IsLarge(long events, long bytes) => events > limits.LargeHistoryEvents || bytes > limits.LargeHistoryBytes;
    }
}
