using Sostenuto.Core.Requests;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>
/// The reply to a completion. A <paramref name="Refusal"/> is for the worker, once the step that failed its task is stored.
/// <paramref name="EagerOffers"/> are the activities that it would run itself, if the same step starts them for it.
/// <paramref name="ResetHistoryEventId"/> tells it to forget the events of a speculative task that came to nothing.
/// </summary>
internal sealed record CompletionReply(
    StartedWorkflowTask? NextTask, IReadOnlyList<TaskOffer> EagerOffers, RefusalException? Refusal = null,
    long ResetHistoryEventId = 0);

/// <summary>A worker hands back a workflow task with the commands that the workflow produced.</summary>
internal static class WorkflowTaskCompletion
{
    private const long LongestIdleHeartbeating = 30 * Micros.Minute;
    private const long DefaultStickyTimeout = 10 * Micros.Second;

    public static CompletionReply Complete(Step step, TaskClaim claim, RespondWorkflowTaskCompletedRequest request)
    {
        var run = step.Run;
        Require.OptionalName(request.Identity, "identity", step.Limits);
#pragma warning disable CS0612 // Both fields are deprecated.
        Require.OptionalName(request.BinaryChecksum, "binary_checksum", step.Limits);
        Require.OptionalName(request.WorkerVersionStamp?.BuildId ?? "", "worker_version_stamp.build_id", step.Limits);
#pragma warning restore CS0612
        Require.OptionalName(
            request.StickyAttributes?.WorkerTaskQueue?.Name ?? "", "sticky_attributes.worker_task_queue.name", step.Limits);
        Require.NotNegative(request.StickyAttributes?.ScheduleToStartTimeout, "sticky_attributes.schedule_to_start_timeout");
        if (request.IntermediatePage || request.PageNumber != 0)
        {
            throw RefusalException.Unimplemented("workflow task completions in pages");
        }

        var task = WorkflowTaskFailures.FindStarted(run, claim);
        if ((CommandCheck.FindFault(step, request) ?? Enforcement.FindFault(step, request.Commands)) is { } fault)
        {
            return Refuse(step, task, fault, request.Identity);
        }

        if (request.Commands.Sum(c => (long)c.CalculateSize()) + request.Messages.Sum(m => (long)m.CalculateSize()) is var bytes
            && bytes > step.Limits.TransactionBytes)
        {
            var reason = Require.TooLarge("The workflow task's transaction", bytes, step.Limits.TransactionBytes);
            RunClosing.Terminate(step, TemporalWords.TransactionTooLarge, reason);
            return new(null, [], RefusalException.Invalid(reason));
        }

        var isIdleHeartbeat = request.ForceCreateNewWorkflowTask && request.Commands.Count == 0;
        var heartbeatingSince = isIdleHeartbeat ? Micros.Least(run.TaskDelivery.HeartbeatingSince, task.StartedAt) : 0;
        if (isIdleHeartbeat && step.Now - heartbeatingSince > LongestIdleHeartbeating)
        {
            WorkflowTaskFailures.TimeOut(step, task, TimeoutType.StartToClose);
            WorkflowTaskScheduling.Retry(step, task);
            return new(null, [], RefusalException.NotFound(TemporalWords.WorkflowTaskHeartbeatsTooLong));
        }

        var leavesNoTrace = LeavesNoTrace(run, request);
        var completedEventId = leavesNoTrace ? 0 : Record(step, task, request);
        run.Head.WorkflowTaskDelivery = new() { HeartbeatingSince = heartbeatingSince };
        ReportedProblems.Clear(run);
        Stick(run, request);
        UpdateRejections.ForgetOld(run);
        var eager = Commands.Apply(step, request, completedEventId);
        if (!run.IsOpen) return new(null, []);

        // A task that only asks for more time may still be at work on its updates.
        if (!request.ForceCreateNewWorkflowTask) UpdateRejections.RejectUnanswered(run);

        var lastCommandEventId = run.Record.LastEventId;
        Inbox.Flush(step);
        Commands.CancelUnstartedActivities(step, request);
        if (run.Record.LastEventId > lastCommandEventId || request.ForceCreateNewWorkflowTask)
        {
            WorkflowTaskScheduling.Ensure(step);
        }
        else
        {
            RunLimits.Enforce(step);
            if (run.WaitingUpdates.Count > 0) WorkflowTaskScheduling.Speculate(step);
        }

        return new(
            request.ReturnNewWorkflowTask ? WorkflowTaskStart.TakeInline(step, request.Identity) : null,
            [
                .. eager
                    .Where(activity => activity.Attempt.Offer is not null)
                    .Select(activity => TaskOffer.Of(TaskKind.Activity, activity.Attempt.Offer, activity.ScheduledEventId)),
            ],
            ResetHistoryEventId: leavesNoTrace ? run.TaskRecord.PreviousStartedEventId : 0);
    }

    /// <summary>Older SDKs cannot be sent the events of their last commands twice, so for them such a task is kept.</summary>
    private static bool LeavesNoTrace(Run run, RespondWorkflowTaskCompletedRequest request) =>
        TransientTasks.IsSpeculative(run)
        && request is { Commands.Count: 0, ForceCreateNewWorkflowTask: false }
        && request.Messages.All(UpdateMessages.IsRejection)
        && (request.Capabilities?.DiscardSpeculativeWorkflowTaskWithEvents == true
            || run.Record.LastEventId == run.TaskRecord.PreviousStartedEventId + 1);

    private static CompletionReply Refuse(Step step, PendingWorkflowTask task, CommandFault fault, string identity)
    {
        var refusal = RefusalException.Invalid(fault.Message);
        var isRace = fault.Cause == WorkflowTaskFailedCause.UnhandledCommand;
        // The same code would make the same mistake at once. Leaving the task to time out paces the retries.
        if (task.Attempt > 1 && !isRace) throw refusal;
        WorkflowTaskFailures.Fail(
            step, task, fault.Cause, new() { Message = fault.Message, ServerFailureInfo = new() }, identity);
        step.Run.TaskDelivery.CloseWasRefused = isRace;
        WorkflowTaskScheduling.Retry(step, task);
        return new(null, [], refusal);
    }

    private static long Record(Step step, PendingWorkflowTask task, RespondWorkflowTaskCompletedRequest request)
    {
        TransientTasks.Record(step);
        return step.Append(EventType.WorkflowTaskCompleted, new()
        {
            WorkflowTaskCompletedEventAttributes = new()
            {
                ScheduledEventId = task.ScheduledEventId,
                StartedEventId = task.StartedEventId,
                Identity = request.Identity,
                // Its flags steer replay.
                SdkMetadata = request.SdkMetadata,
                MeteringMetadata = request.MeteringMetadata,
                WorkerDeploymentName = request.DeploymentOptions?.DeploymentName ?? "",
                // Workflow code can read its build id, which replay takes from the version stamp. To a server without
                // worker versioning, SDKs send it as the checksum.
#pragma warning disable CS0612 // Both fields are deprecated.
                BinaryChecksum = request.BinaryChecksum,
                WorkerVersion = request.WorkerVersionStamp
                    ?? (request.BinaryChecksum.Length > 0 ? new() { BuildId = request.BinaryChecksum } : null),
#pragma warning restore CS0612
            },
        });
    }

    private static void Stick(Run run, RespondWorkflowTaskCompletedRequest request)
    {
        // Any worker may poll the normal queue, so it can never be the sticky one.
        if (request.StickyAttributes is not { WorkerTaskQueue.Name: { Length: > 0 } queue } sticky
            || queue == run.Record.TaskQueue)
        {
            return;
        }

        run.TaskDelivery.StickyQueue = queue;
        run.TaskDelivery.StickyTimeoutMicros = Micros.Of(sticky.ScheduleToStartTimeout) is > 0 and var asked
            ? asked
            : DefaultStickyTimeout;
    }
}
