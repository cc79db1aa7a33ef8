using Sostenuto.Core.Calendars;
using Sostenuto.Core.Resets;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.Chains;

/// <summary>The run that follows a closed one. <paramref name="Request"/> is null if it begins as the closed one did.</summary>
internal sealed record Successor(
    Guid RunId,
    ContinueAsNewInitiator Initiator,
    long Backoff,
    Failure? Failure = null,
    Payloads? Result = null,
    StartWorkflowExecutionRequest? Request = null);

/// <summary>How a chain ended: its first run's id, and its last run with that run's last event.</summary>
internal sealed record ChainOutcome(string FirstRunId, WorkflowExecution Last, HistoryEvent Closing);

/// <summary>A workflow execution is a chain of runs, linked by continue-as-new, by retries and by a cron schedule.</summary>
internal static class RunChains
{
    /// <summary>The id of the run that follows on this closing event, or empty.</summary>
    public static string NextRunId(HistoryEvent closing) =>
        closing.WorkflowExecutionContinuedAsNewEventAttributes?.NewExecutionRunId
        ?? closing.WorkflowExecutionCompletedEventAttributes?.NewExecutionRunId
        ?? closing.WorkflowExecutionFailedEventAttributes?.NewExecutionRunId
        ?? closing.WorkflowExecutionTimedOutEventAttributes?.NewExecutionRunId
        ?? "";

    public static void FollowSuccess(Step step, Payloads? result)
    {
        if (NextCronBackoff(step) is { } backoff)
        {
            step.Successor = new(step.NewId(), ContinueAsNewInitiator.CronSchedule, backoff, Result: result);
        }
    }

    /// <summary>A retry comes before the cron schedule.</summary>
    public static RetryState FollowFailure(Step step, Failure failure)
    {
        var record = step.Run.Record;
        var (state, retryAt) = Stored.Message(record.RetryPolicy, RetryPolicy.Parser) is { } policy
            ? RetryPolicies.Decide(policy, record.Attempt, failure, step.Now, record.ExecutionExpiresAt)
            : (RetryState.RetryPolicyNotSet, 0);

        if (state == RetryState.InProgress)
        {
            step.Successor = new(step.NewId(), ContinueAsNewInitiator.Retry, Paced(step, retryAt - step.Now), failure);
        }
        else if (NextCronBackoff(step) is { } backoff)
        {
            step.Successor = new(step.NewId(), ContinueAsNewInitiator.CronSchedule, backoff, failure);
        }

        return state;
    }

    public static long Paced(Step step, long backoff) =>
        Math.Max(backoff, step.Limits.ShortestRunMicros - Math.Max(step.Now - step.Run.Record.FirstTaskAt, 0));

    /// <summary>Begins the successor that <paramref name="closed"/> asks for, given the first event of the closed run.</summary>
    public static void Continue(Step step, Step closed, HistoryEvent firstEvent)
    {
        var (previous, first) = (closed.Run, firstEvent.WorkflowExecutionStartedEventAttributes);
        var successor = closed.Successor ?? throw new InvalidOperationException("The run has no successor.");
        var @event = RunStart.FirstEvent(step, successor.Request ?? Repeat(previous, firstEvent, successor), successor.Backoff);

        var started = @event.WorkflowExecutionStartedEventAttributes;
        started.Initiator = successor.Initiator;
        started.Attempt = successor.Initiator == ContinueAsNewInitiator.Retry ? previous.Record.Attempt + 1 : 1;
        started.ContinuedExecutionRunId = previous.Id.ToString();
        started.FirstExecutionRunId = previous.Record.FirstRunId;
        started.WorkflowExecutionExpirationTime = Micros.ToTimestamp(previous.Record.ExecutionExpiresAt);
        started.ParentWorkflowNamespace = first.ParentWorkflowNamespace;
        started.ParentWorkflowNamespaceId = first.ParentWorkflowNamespaceId;
        started.ParentWorkflowExecution = first.ParentWorkflowExecution;
        started.ParentInitiatedEventId = first.ParentInitiatedEventId;
        started.ParentInitiatedEventVersion = first.ParentInitiatedEventVersion;
        started.RootWorkflowExecution = first.RootWorkflowExecution;
        started.SearchAttributes = ScheduledRuns.KeepLink(first.SearchAttributes, started.SearchAttributes);
        started.PrevAutoResetPoints = AutoResetPoints.Bequeath(closed);

        // The caller who began the chain may still repeat the request.
        step.Run.Bookkeeping.StartRequestId = previous.Bookkeeping.StartRequestId;
        EarlierRequests.Inherit(step, previous, keepsUpdates: successor.Initiator == ContinueAsNewInitiator.Workflow);
        RunStart.Begin(step, @event);
        WorkflowUpdates.HandOver(closed, step);
    }

    /// <summary>A retry or cron closing, for SDKs that know only continue-as-new as a reason to follow a run.</summary>
    public static HistoryEvent AsContinuedAsNew(HistoryEvent closing)
    {
        if (closing.EventType == EventType.WorkflowExecutionContinuedAsNew || NextRunId(closing) is "") return closing;
        return new(closing)
        {
            EventType = EventType.WorkflowExecutionContinuedAsNew,
            WorkflowExecutionContinuedAsNewEventAttributes = new()
            {
                NewExecutionRunId = NextRunId(closing),
                LastCompletionResult = closing.WorkflowExecutionCompletedEventAttributes?.Result,
            },
        };
    }

    private static long? NextCronBackoff(Step step) =>
        step.Run.Record is { CronSchedule.Length: > 0 } record
        && WorkflowCron.Next(record.CronSchedule, record.FirstTaskAt, step.Now) is > 0 and var next
            ? next - step.Now
            : null;

    private static StartWorkflowExecutionRequest Repeat(Run previous, HistoryEvent firstEvent, Successor successor)
    {
        var first = firstEvent.WorkflowExecutionStartedEventAttributes;
        return new()
        {
            WorkflowId = previous.Workflow.WorkflowId,
            WorkflowType = first.WorkflowType,
            TaskQueue = first.TaskQueue,
            Input = first.Input,
            WorkflowExecutionTimeout = first.WorkflowExecutionTimeout,
            WorkflowRunTimeout = first.WorkflowRunTimeout,
            WorkflowTaskTimeout = first.WorkflowTaskTimeout,
            RetryPolicy = first.RetryPolicy,
            CronSchedule = first.CronSchedule,
            Memo = first.Memo,
            SearchAttributes = first.SearchAttributes,
            Header = first.Header,
            Priority = first.Priority,
            UserMetadata = firstEvent.UserMetadata,
            ContinuedFailure = successor.Failure,
            LastCompletionResult = successor.Failure is null ? successor.Result : first.LastCompletionResult,
        };
    }
}
