using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Runs;

/// <summary>The ways in which a run ends: by its own command, by a caller, or by the server.</summary>
internal static class RunClosing
{
    /// <summary>Marks what the server itself has done. Programs that read histories know Temporal's name for it.</summary>
    public const string ServerIdentity = "history-service";

    private const string ResetIdentity = "history-resetter";

    /// <summary>Asks the workflow to cancel itself. Asking again, or asking a closed run, succeeds and changes nothing.</summary>
    public static void RequestCancel(
        Step step, RequestCancelWorkflowExecutionRequest request, WorkflowExecution? sender = null, long senderEventId = 0)
    {
        var run = step.Run;
        Require.OptionalName(request.Identity, "identity", step.Limits);
        RequireChain(run, request.FirstExecutionRunId);
        if (!run.IsOpen || IsCancelRequested(run)) return;
        Inbox.Receive(step, EventType.WorkflowExecutionCancelRequested, new()
        {
            Links = { request.Links },
            WorkflowExecutionCancelRequestedEventAttributes = new()
            {
                Cause = request.Reason,
                Identity = request.Identity,
                ExternalWorkflowExecution = sender,
                ExternalInitiatedEventId = senderEventId,
            },
        });
        WorkflowTaskScheduling.Ensure(step);
    }

    public static bool IsCancelRequested(Run run) =>
        run.Record.CancelRequested || run.Buffer.Events.Any(e => e.EventType == EventType.WorkflowExecutionCancelRequested);

    public static void Terminate(Step step, TerminateWorkflowExecutionRequest request)
    {
        Require.OptionalName(request.Identity, "identity", step.Limits);
        Require.Size(request.Details, step.Limits.PayloadBytes, "details");
        RequireChain(step.Run, request.FirstExecutionRunId);
        step.Run.RequireOpen();
        ForceClose(step, EventType.WorkflowExecutionTerminated, new()
        {
            Links = { request.Links },
            WorkflowExecutionTerminatedEventAttributes = new()
            {
                Reason = request.Reason,
                Details = request.Details,
                Identity = request.Identity,
            },
        });
    }

    /// <summary>The server's own decision. It comes in the middle of other steps, so it must never be refused.</summary>
    public static void Terminate(Step step, string reason, string? details = null, string identity = ServerIdentity) =>
        ForceClose(step, EventType.WorkflowExecutionTerminated, Termination(reason, details, identity));

    /// <summary>Ends a run whose chain goes on in a reset run, which sees to the children and will report the outcome.</summary>
    public static void Supersede(Step step, string reason)
    {
        SettleBuffer(step);
        End(step, EventType.WorkflowExecutionTerminated, Termination(reason, details: null, ResetIdentity));
    }

    public static void TimeOut(Step step)
    {
        var record = step.Run.Record;
        var retryState = record.RunExpiresAt == record.ExecutionExpiresAt
            ? RetryState.Timeout
            : RunChains.FollowFailure(step, Failures.WorkflowTimeout());
        ForceClose(step, EventType.WorkflowExecutionTimedOut, new()
        {
            WorkflowExecutionTimedOutEventAttributes = new() { RetryState = retryState, NewExecutionRunId = NextRunId(step) },
        });
    }

    public static void Complete(Step step, CommandOrigin origin, CompleteWorkflowExecutionCommandAttributes command)
    {
        RunChains.FollowSuccess(step, command.Result);
        Close(step, EventType.WorkflowExecutionCompleted, origin.Mark(new()
        {
            WorkflowExecutionCompletedEventAttributes = new()
            {
                Result = command.Result,
                NewExecutionRunId = NextRunId(step),
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));
    }

    public static void Fail(Step step, CommandOrigin origin, FailWorkflowExecutionCommandAttributes command)
    {
        var failure = Failures.Fit(command.Failure, step.Limits.PayloadBytes);
        var retryState = RunChains.FollowFailure(step, failure);
        Close(step, EventType.WorkflowExecutionFailed, origin.Mark(new()
        {
            WorkflowExecutionFailedEventAttributes = new()
            {
                Failure = failure,
                RetryState = retryState,
                NewExecutionRunId = NextRunId(step),
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));
    }

    public static void Cancel(Step step, CommandOrigin origin, CancelWorkflowExecutionCommandAttributes command) =>
        Close(step, EventType.WorkflowExecutionCanceled, origin.Mark(new()
        {
            WorkflowExecutionCanceledEventAttributes = new()
            {
                Details = command.Details,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    public static void RequireChain(Run run, string firstRunId)
    {
        if (firstRunId.Length > 0 && !firstRunId.Equals(run.Record.FirstRunId, StringComparison.OrdinalIgnoreCase))
        {
            throw RefusalException.NotFound(TemporalWords.RunNotFound);
        }
    }

    public static void Close(Step step, EventType type, HistoryEvent closing)
    {
        ChildCommands.ApplyClosePolicies(step);
        End(step, type, closing);
        if (step.Successor is null) Report(step);
    }

    /// <summary>Tells whoever started the chain how it has ended.</summary>
    public static void Report(Step step)
    {
        var (record, outbox) = (step.Run.Record, step.Run.Outbox);
        if (record.Parent is { } parent) outbox.Post(Errand.ReportToParent, parent.WorkflowId, step.Now, record.LastEventId);
        if (record.ScheduleId is { Length: > 0 } id) outbox.Post(Errand.ReportToSchedule, id, step.Now, record.LastEventId);
    }

    private static string NextRunId(Step step) => step.Successor?.RunId.ToString() ?? "";

    private static HistoryEvent Termination(string reason, string? details, string identity) => new()
    {
        WorkflowExecutionTerminatedEventAttributes =
            new() { Reason = reason, Details = details is null ? null : TextPayloads.Of(details), Identity = identity },
    };

    private static void ForceClose(Step step, EventType type, HistoryEvent closing)
    {
        SettleBuffer(step);
        Close(step, type, closing);
    }

    /// <summary>Buffered events were acknowledged to their senders, so they enter history before the run ends.</summary>
    private static void SettleBuffer(Step step)
    {
        if (step.Run.HasStartedWorkflowTask) WorkflowTaskFailures.Interrupt(step);
        Inbox.Flush(step);
    }

    private static void End(Step step, EventType type, HistoryEvent closing)
    {
        var run = step.Run;
        WorkflowTaskScheduling.WithdrawOffer(step);
        foreach (var activity in run.Activities.All) ActivityAttempts.WithdrawOffer(step, activity);
        run.Head.WorkflowTaskDelivery = new();
        step.Append(type, closing);
    }
}
