using Sostenuto.Core.Calendars;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Search;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Runs;

/// <summary>The first step of a run.</summary>
internal static class RunStart
{
    /// <summary>Also stamps each search attribute with its type.</summary>
    public static void Validate(StartWorkflowExecutionRequest request, Limits limits, SearchSchema schema)
    {
        Require.Name(request.WorkflowId, "workflow_id", limits);
        Require.Name(request.WorkflowType?.Name, "workflow_type.name", limits);
        Require.Name(request.TaskQueue?.Name, "task_queue.name", limits);
        Require.OptionalName(request.RequestId, "request_id", limits);
        Require.OptionalName(request.Identity, "identity", limits);
        Require.NotNegative(request.WorkflowExecutionTimeout, "workflow_execution_timeout");
        Require.NotNegative(request.WorkflowRunTimeout, "workflow_run_timeout");
        Require.NotNegative(request.WorkflowTaskTimeout, "workflow_task_timeout");
        Require.NotNegative(request.WorkflowStartDelay, "workflow_start_delay");
        Require.Payload(request.Input, limits, "input");
        Require.Memo(request.Memo, limits);
        SearchAttributeRules.Check(request.SearchAttributes, schema, limits);
        Require.Priority(request.Priority);
        RetryPolicies.Validate(request.RetryPolicy, limits.WorkflowRetry);
        IdPolicies.Validate(request);
        if (request.CronSchedule.Length > 0)
        {
            Require.Name(request.CronSchedule, "cron_schedule", limits);
            WorkflowCron.Validate(request.CronSchedule);
            if (Micros.Of(request.WorkflowStartDelay) > 0)
            {
                throw RefusalException.Invalid("cron_schedule cannot be combined with workflow_start_delay.");
            }
        }

        // Accepting these and ignoring them would break a promise that the caller relies on.
        if (request.CompletionCallbacks.Count > 0) throw RefusalException.Unimplemented("completion_callbacks");
        if (request.OnConflictOptions?.CalculateSize() > 0) throw RefusalException.Unimplemented("on_conflict_options");
        if (request.VersioningOverride?.CalculateSize() > 0) throw RefusalException.Unimplemented("versioning_override");
        if (request.TimeSkippingConfig?.CalculateSize() > 0) throw RefusalException.Unimplemented("time_skipping_config");
    }

    /// <summary>Whether the caller gets the first workflow task in the reply.</summary>
    public static bool IsEager(StartWorkflowExecutionRequest request) =>
        request.RequestEagerExecution && Micros.Of(request.WorkflowStartDelay) == 0 && request.CronSchedule.Length == 0;

    /// <summary>Begins an empty run from a validated request, with the signal of a signal-with-start if there is one.</summary>
    public static void Begin(Step step, StartWorkflowExecutionRequest request, SignalWorkflowExecutionRequest? signal = null)
    {
        step.Run.Bookkeeping.StartRequestId = request.RequestId;
        Begin(step, FirstEvent(step, request), signal);
    }

    public static void Begin(Step step, HistoryEvent first, SignalWorkflowExecutionRequest? signal = null)
    {
        step.Append(EventType.WorkflowExecutionStarted, first);
        if (signal is not null) WorkflowSignals.Record(step, signal);
        if (step.Run.Record.FirstTaskAt <= step.Now) WorkflowTaskScheduling.Ensure(step);
    }

    /// <summary>The first event of a run that has neither parent nor predecessor, unless the caller adds them.</summary>
    public static HistoryEvent FirstEvent(Step step, StartWorkflowExecutionRequest request, long? backoff = null)
    {
        var runId = step.Run.Id.ToString();
        var delay = backoff
            ?? (request.CronSchedule.Length > 0
                ? Math.Max(WorkflowCron.Next(request.CronSchedule, step.Now, step.Now) - step.Now, 0)
                : Micros.Of(request.WorkflowStartDelay));
        var (executionTimeout, runTimeout, taskTimeout) = RunTimeouts.Of(
            request.WorkflowExecutionTimeout, request.WorkflowRunTimeout, request.WorkflowTaskTimeout, step.Limits);

        return new()
        {
            UserMetadata = request.UserMetadata,
            Links = { request.Links },
            WorkflowExecutionStartedEventAttributes = new()
            {
                WorkflowId = request.WorkflowId,
                WorkflowType = request.WorkflowType,
                TaskQueue = new() { Name = request.TaskQueue.Name, Kind = TaskQueueKind.Normal },
                Input = request.Input,

                // Workflow code sees these, and takes zero for a timeout and not for the lack of one.
                WorkflowExecutionTimeout = executionTimeout == 0 ? null : Micros.ToDuration(executionTimeout),
                WorkflowRunTimeout = runTimeout == 0 ? null : Micros.ToDuration(runTimeout),
                WorkflowTaskTimeout = Micros.ToDuration(taskTimeout),
                WorkflowExecutionExpirationTime = Micros.ToTimestamp(Micros.After(step.Now + delay, executionTimeout)),
                FirstWorkflowTaskBackoff = Micros.ToDuration(delay),
                OriginalExecutionRunId = runId,
                FirstExecutionRunId = runId,
                Attempt = 1,
                Identity = request.Identity,
                RetryPolicy =
                    request.RetryPolicy is { } retry ? RetryPolicies.WithDefaults(retry, step.Limits.WorkflowRetry) : null,
                CronSchedule = request.CronSchedule,
                Initiator = request.CronSchedule.Length > 0 ? ContinueAsNewInitiator.CronSchedule : default,
                ContinuedFailure = Failures.Fit(request.ContinuedFailure, step.Limits.PayloadBytes),
                LastCompletionResult = request.LastCompletionResult,
                Memo = request.Memo,
                SearchAttributes = request.SearchAttributes,
                Header = request.Header,
                Priority = request.Priority,
                EagerExecutionAccepted = IsEager(request),
            },
        };
    }
}
