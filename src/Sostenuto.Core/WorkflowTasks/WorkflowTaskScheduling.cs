using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>When a run gets a workflow task, and on which queue.</summary>
internal static class WorkflowTaskScheduling
{
    private const long FirstBackoff = Micros.Second;

    /// <summary>Whether the run still waits out its start delay or backoff.</summary>
    public static bool IsDelayed(Run run) => run.IsOpen && run.WorkflowTask is null && !run.TaskRecord.AnyEnded;

    public static bool IsSticky(Run run, string queue) => queue == run.TaskDelivery.StickyQueue;

    /// <summary>Makes sure that a worker will see the events that the run has received.</summary>
    public static void Ensure(Step step)
    {
        var run = step.Run;
        if (run.HasStartedWorkflowTask && Inbox.IsOverfull(step))
        {
            WorkflowTaskFailures.Interrupt(step);
            Inbox.Flush(step);
        }

        RunLimits.Enforce(step);
        if (!run.IsOpen || run.HasStartedWorkflowTask || run.TaskRecord.Pending is not null) return;

        // A transient task that waits has lost its event ids to the new events.
        WithdrawOffer(step);
        TransientTasks.Discard(run);
        step.Append(ScheduledEvent(step, attempt: 1));
        Offer(step);
    }

    /// <summary>Follows a task that failed or timed out with another.</summary>
    public static void Retry(Step step, PendingWorkflowTask failed)
    {
        var run = step.Run;
        var wasSticky = run.TaskDelivery.StickyQueue.Length > 0;
        LeaveStickyQueue(step);
        // The attempts count anew when there are new events, or when the fault may have been in one worker's cached state.
        if (run.Buffer.Count > 0 || wasSticky)
        {
            Inbox.Flush(step);
            Ensure(step);
            return;
        }

        TransientTasks.Schedule(run, ScheduledEvent(step, failed.Attempt + 1));
        // Without a pause, a worker that reports each failure at once would spin with the server.
        var retryAt = failed.Attempt == 1
            ? 0
            : failed.StartedAt + Math.Min(FirstBackoff << Math.Min(failed.Attempt - 2, 30), step.Limits.LongestTaskBackoffMicros);
        if (retryAt > step.Now) run.TaskDelivery.RetryAt = retryAt;
        else Offer(step);
    }

    /// <summary>Gives an idle run a task that history shows only if something comes of it, to carry updates.</summary>
    public static void Speculate(Step step)
    {
        var run = step.Run;
        if (!run.IsOpen || run.WorkflowTask is not null || IsDelayed(run)) return;
        TransientTasks.Schedule(run, ScheduledEvent(step, attempt: 1));
        Offer(step);
    }

    /// <summary>
    /// Follows an event from outside with a task, unless the run waits for its first one. With <paramref name="hurry"/>
    /// that wait ends if it is a start delay, but not if it is the backoff of a retry or of a cron schedule.
    /// </summary>
    public static void EnsureUnlessDelayed(Step step, bool hurry = false)
    {
        if (!IsDelayed(step.Run) || (hurry && step.Run.Record is { PreviousRunId: "", CronSchedule: "" })) Ensure(step);
        else RunLimits.Enforce(step);
    }

    /// <summary>Forgets the run's sticky queue. A task that waits there moves to the normal queue, with no event.</summary>
    public static void LeaveStickyQueue(Step step)
    {
        var delivery = step.Run.TaskDelivery;
        var waitsThere = delivery.Offer is { } offer && IsSticky(step.Run, offer.Queue);
        delivery.StickyQueue = "";
        delivery.StickyTimeoutMicros = 0;
        if (!waitsThere) return;
        WithdrawOffer(step);
        Offer(step);
    }

    public static void Offer(Step step)
    {
        var delivery = step.Run.TaskDelivery;
        delivery.RetryAt = 0;
        var queue = delivery.StickyQueue.Length > 0 ? delivery.StickyQueue : step.Run.Record.TaskQueue;
        delivery.Offer = step.Offer(TaskKind.Workflow, queue, Stored.Message(step.Run.Record.Priority, Priority.Parser), 0);
    }

    public static void WithdrawOffer(Step step)
    {
        step.Withdraw(TaskKind.Workflow, step.Run.TaskDelivery.Offer, 0);
        step.Run.TaskDelivery.Offer = null;
    }

    private static HistoryEvent ScheduledEvent(Step step, int attempt)
    {
        var (record, sticky) = (step.Run.Record, step.Run.TaskDelivery.StickyQueue);
        return step.Stamp(EventType.WorkflowTaskScheduled, new()
        {
            WorkflowTaskScheduledEventAttributes = new()
            {
                TaskQueue = sticky.Length > 0
                    ? new() { Name = sticky, Kind = TaskQueueKind.Sticky, NormalName = record.TaskQueue }
                    : new() { Name = record.TaskQueue, Kind = TaskQueueKind.Normal },
                StartToCloseTimeout = Micros.ToDuration(record.TaskTimeoutMicros),
                Attempt = attempt,
            },
        });
    }
}
