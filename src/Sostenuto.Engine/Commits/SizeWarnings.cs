using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Commits;

/// <summary>Tells the operator of events and histories that are on their way to a limit.</summary>
internal sealed class SizeWarnings(EngineSettings settings, ILogger logger)
{
    /// <summary>Measuring an event is not free, so it is done only where the batches or the totals give cause.</summary>
    public void Check(Step step, List<RunWrite> writes)
    {
        var (run, record) = (step.Run, step.Run.Record);
        if (writes.Exists(write => write.History.Any(batch => batch.Data.Length > settings.LargeEventBytes)))
        {
            foreach (var @event in step.Events.Where(e => e.CalculateSize() > settings.LargeEventBytes))
            {
                logger.LargeEvent(run.Id, @event.EventType, @event.CalculateSize(), step.Limits.PayloadBytes);
            }
        }

        if (!IsLarge(record.LastEventId, record.HistoryBytes)) return;
        var addedBytes = step.Events.Sum(e => (long)e.CalculateSize());
        if (!IsLarge(record.LastEventId - step.Events.Count, record.HistoryBytes - addedBytes))
        {
            logger.LargeHistory(
                run.Id, record.LastEventId, record.HistoryBytes, step.Limits.HistoryEvents, step.Limits.HistoryBytes);
        }
    }

    private bool IsLarge(long events, long bytes) => events > settings.LargeHistoryEvents || bytes > settings.LargeHistoryBytes;
}
