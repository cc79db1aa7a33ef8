using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>
/// A task that a worker may now run. <paramref name="Response"/> still lacks its history: the stored events
/// from <paramref name="FirstEventId"/> to <paramref name="LastEventId"/>, and then the transient ones.
/// </summary>
internal sealed record StartedWorkflowTask(
    PollWorkflowTaskQueueResponse Response, long FirstEventId, long LastEventId, IReadOnlyList<HistoryEvent> TransientEvents);

internal static class WorkflowTaskStart
{
    /// <summary>Starts the task that was offered, or returns null if the offer no longer stands.</summary>
    public static StartedWorkflowTask? Accept(Step step, TaskOffer offer, string worker) =>
        step.Run.TaskDelivery.Offer?.Number == offer.Number
            ? Start(step, worker, workerHasState: WorkflowTaskScheduling.IsSticky(step.Run, offer.Queue))
            : null;

    /// <summary>
    /// Starts the offered task, if there is one, for the caller itself: an eager starter, or a worker that asked
    /// for the next task.
    /// </summary>
    public static StartedWorkflowTask? TakeInline(Step step, string worker) =>
        step.Run.TaskDelivery.Offer is null ? null : Start(step, worker, workerHasState: true);

    /// <summary>The first task again, for an eager starter who missed the reply. Null once that task is over.</summary>
    public static StartedWorkflowTask? RepeatFirst(Run run) =>
        run.Record.PreviousRunId is "" && run.TaskRecord is { AnyEnded: false, Pending: { StartedEventId: > 0 } task }
            ? Describe(run, task, firstEventId: 1)
            : null;

    /// <summary>The fields that a task shares with a query that is sent on its own.</summary>
    public static PollWorkflowTaskQueueResponse Envelope(Run run, ByteString token) => new()
    {
        TaskToken = token,
        WorkflowExecution = run.Execution,
        WorkflowType = new() { Name = run.Record.WorkflowType },
        WorkflowExecutionTaskQueue = new() { Name = run.Record.TaskQueue, Kind = TaskQueueKind.Normal },
        PreviousStartedEventId = run.TaskRecord.PreviousStartedEventId,
        Attempt = 1,
    };

    private static StartedWorkflowTask Start(Step step, string worker, bool workerHasState)
    {
        var run = step.Run;
        var task = run.WorkflowTask ?? throw new InvalidOperationException("A workflow task was offered, but none is scheduled.");
        WorkflowTaskScheduling.WithdrawOffer(step);

        var attributes = new WorkflowTaskStartedEventAttributes
        {
            ScheduledEventId = task.ScheduledEventId,
            Identity = worker,
            RequestId = step.NewId().ToString(),
            HistorySizeBytes = run.Record.HistoryBytes,
        };
        SuggestContinueAsNew(step, attributes);
        var started = step.Stamp(EventType.WorkflowTaskStarted, new() { WorkflowTaskStartedEventAttributes = attributes });
        if (run.TaskDelivery.Transient is null) step.Append(started);
        else TransientTasks.Start(run, started);

        var described = Describe(run, task, workerHasState ? run.TaskRecord.PreviousStartedEventId + 1 : 1);
        described.Response.Messages.Add(UpdateMessages.Send(run, task.StartedEventId, workerHasState));
        return described;
    }

    private static void SuggestContinueAsNew(Step step, WorkflowTaskStartedEventAttributes started)
    {
        var (record, reasons) = (step.Run.Record, started.SuggestContinueAsNewReasons);
        if (record.HistoryBytes >= step.Limits.SuggestContinueAsNewBytes)
        {
            reasons.Add(SuggestContinueAsNewReason.HistorySizeTooLarge);
        }

        if (record.LastEventId + 1 >= step.Limits.SuggestContinueAsNewEvents)
        {
            reasons.Add(SuggestContinueAsNewReason.TooManyHistoryEvents);
        }

        if (WorkflowUpdates.Count(step.Run) >= Math.Ceiling(step.Limits.Updates * step.Limits.SuggestContinueAsNewUpdateShare))
        {
            reasons.Add(SuggestContinueAsNewReason.TooManyUpdates);
        }

        started.SuggestContinueAsNew = reasons.Count > 0;
    }

    private static StartedWorkflowTask Describe(Run run, PendingWorkflowTask task, long firstEventId)
    {
        var token = TaskTokens.Issue(TaskToken.Types.Purpose.WorkflowTask, run, task.ScheduledEventId, task.Ticket);
        var response = Envelope(run, token);
        response.StartedEventId = task.StartedEventId;
        response.Attempt = task.Attempt;
        response.ScheduledTime = Micros.ToTimestamp(task.ScheduledAt);
        response.StartedTime = Micros.ToTimestamp(task.StartedAt);
        return new(response, firstEventId, run.Record.LastEventId, TransientTasks.Events(run));
    }
}
