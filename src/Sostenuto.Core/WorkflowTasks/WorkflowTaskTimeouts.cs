using Sostenuto.Core.Runs;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>What a run's workflow task waits for. It is never more than one thing at a time.</summary>
internal static class WorkflowTaskTimeouts
{
    public static long Deadline(Run run) => run.WorkflowTask switch
    {
        null => WorkflowTaskScheduling.IsDelayed(run) ? run.Record.FirstTaskAt : 0,
        { StartedEventId: > 0 } task => task.StartedAt + run.Record.TaskTimeoutMicros,
        _ when run.TaskDelivery.Offer is { } offer =>
            WorkflowTaskScheduling.IsSticky(run, offer.Queue) ? offer.OfferedAt + run.TaskDelivery.StickyTimeoutMicros : 0,
        _ => run.TaskDelivery.RetryAt,
    };

    public static void Wake(Step step)
    {
        var run = step.Run;
        // An earlier deadline of the same wake-up may have replaced the task.
        if (Deadline(run) is var deadline && (deadline == 0 || deadline > step.Now)) return;
        switch (run.WorkflowTask)
        {
            case null:
                WorkflowTaskScheduling.Ensure(step);
                break;
            case { StartedEventId: > 0 } task:
                WorkflowTaskFailures.TimeOut(step, task, TimeoutType.StartToClose);
                WorkflowTaskScheduling.Retry(step, task);
                break;
            case not null when TransientTasks.IsSpeculative(run):
                WorkflowTaskScheduling.LeaveStickyQueue(step);
                break;
            case var task when run.TaskDelivery.Offer is not null:
                WorkflowTaskFailures.TimeOut(step, task, TimeoutType.ScheduleToStart);
                WorkflowTaskScheduling.Retry(step, task);
                break;
            default:
                WorkflowTaskScheduling.Offer(step);
                break;
        }
    }
}
