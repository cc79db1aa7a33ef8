using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>The ways in which a started workflow task ends without completing.</summary>
internal static class WorkflowTaskFailures
{
    private const int FailingAttempt = 3;

    public static bool KeepsFailing(Run run) => run.WorkflowTask?.Attempt >= FailingAttempt;

    public static PendingWorkflowTask FindStarted(Run run, TaskClaim claim) =>
        run.WorkflowTask is { StartedEventId: > 0 } task
        && task.Ticket == claim.Ticket
        && task.ScheduledEventId == claim.ScheduledEventId
            ? task
            : throw RefusalException.NotFound(TemporalWords.WorkflowTaskNotFound);

    public static void Report(Step step, TaskClaim claim, RespondWorkflowTaskFailedRequest request)
    {
        Require.OptionalName(request.Identity, "identity", step.Limits);
        step.Run.RequireOpen();
        var task = FindStarted(step.Run, claim);
        if (request.Cause == WorkflowTaskFailedCause.GrpcMessageTooLarge)
        {
            RunClosing.Terminate(step, request.Cause.ToString());
            return;
        }

        Fail(step, task, request.Cause, Failures.Fit(request.Failure, step.Limits.PayloadBytes), request.Identity);
        WorkflowTaskScheduling.Retry(step, task);
    }

    /// <summary>Takes the started task away from its worker. The caller deals with the buffer and with what follows.</summary>
    public static void Interrupt(Step step)
    {
        var task = step.Run.WorkflowTask ?? throw new InvalidOperationException("There is no workflow task to interrupt.");
        Fail(step, task, WorkflowTaskFailedCause.ForceCloseCommand, failure: null, RunClosing.ServerIdentity);
        WorkflowTaskScheduling.LeaveStickyQueue(step);
    }

    public static void Fail(
        Step step, PendingWorkflowTask task, WorkflowTaskFailedCause cause, Failure? failure, string identity) =>
        End(step, EventType.WorkflowTaskFailed, new()
        {
            WorkflowTaskFailedEventAttributes = new()
            {
                ScheduledEventId = task.ScheduledEventId,
                StartedEventId = task.StartedEventId,
                Cause = cause,
                Failure = failure,
                Identity = identity,
            },
        });

    public static void TimeOut(Step step, PendingWorkflowTask task, TimeoutType type) =>
        End(step, EventType.WorkflowTaskTimedOut, new()
        {
            WorkflowTaskTimedOutEventAttributes = new()
            {
                ScheduledEventId = task.ScheduledEventId,
                StartedEventId = task.StartedEventId,
                TimeoutType = type,
            },
        });

    private static void End(Step step, EventType type, HistoryEvent @event)
    {
        var run = step.Run;
        ReportedProblems.Count(run, @event);

        // History shows the first failure of any task, and none of the repeats.
        if (TransientTasks.IsSpeculative(run)) TransientTasks.Record(step);
        if (run.TaskDelivery.Transient is null) step.Append(type, @event);
        else TransientTasks.Discard(run);
        WorkflowTaskScheduling.WithdrawOffer(step);
        run.TaskDelivery.HeartbeatingSince = 0;
        run.TaskDelivery.CloseWasRefused = false;
        run.Bookkeeping.UpdatesSent = 0;
    }
}
