using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>How the workflow task events change a run.</summary>
internal static class WorkflowTaskEvents
{
    public static PendingWorkflowTask Scheduled(HistoryEvent @event) => new()
    {
        ScheduledEventId = @event.EventId,
        ScheduledAt = Micros.Of(@event.EventTime),
        Attempt = @event.WorkflowTaskScheduledEventAttributes.Attempt,
    };

    public static void Started(PendingWorkflowTask task, HistoryEvent @event)
    {
        task.StartedEventId = @event.EventId;
        task.StartedAt = Micros.Of(@event.EventTime);
        task.Ticket = @event.WorkflowTaskStartedEventAttributes.RequestId;
    }

    public static void Completed(Run run)
    {
        run.TaskRecord.PreviousStartedEventId = run.TaskRecord.Pending.StartedEventId;
        Ended(run);
    }

    public static void Ended(Run run)
    {
        run.TaskRecord.Pending = null;
        run.TaskRecord.AnyEnded = true;
    }
}
