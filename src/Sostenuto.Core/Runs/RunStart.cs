using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Runs;

/// <summary>The first step of a run.</summary>
internal static class RunStart
{
    private const long DefaultTaskTimeout = 10 * Micros.Second;
    private const long LongestTaskTimeout = 120 * Micros.Second;

    public static void Validate(StartWorkflowExecutionRequest request, Limits limits)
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
        Require.Size(request.Input, limits.PayloadBytes, "input");
        Require.Size(request.Memo, limits.MemoBytes, "memo");
        Require.Size(request.SearchAttributes, limits.SearchAttributeBytes, "search_attributes");
        Require.Priority(request.Priority, limits);
        RetryPolicies.Validate(request.RetryPolicy);
        IdPolicies.Validate(request);

        // Accepting these and ignoring them would break a promise that the caller relies on.
        if (request.RetryPolicy is { MaximumAttempts: not 1 }) throw RefusalException.Unimplemented("retry_policy on a workflow");
        if (request.CronSchedule.Length > 0) throw RefusalException.Unimplemented("cron_schedule");
        if (request.CompletionCallbacks.Count > 0) throw RefusalException.Unimplemented("completion_callbacks");
        if (request.OnConflictOptions?.CalculateSize() > 0) throw RefusalException.Unimplemented("on_conflict_options");
        if (request.VersioningOverride?.CalculateSize() > 0) throw RefusalException.Unimplemented("versioning_override");
        if (request.TimeSkippingConfig?.CalculateSize() > 0) throw RefusalException.Unimplemented("time_skipping_config");
    }

    /// <summary>Whether the caller gets the first workflow task in the reply.</summary>
    public static bool IsEager(StartWorkflowExecutionRequest request) =>
        request.RequestEagerExecution && Micros.Of(request.WorkflowStartDelay) == 0;

    /// <summary>Begins an empty run from a validated request, with the signal of a signal-with-start if there is one.</summary>
    public static void Begin(Step step, StartWorkflowExecutionRequest request, SignalWorkflowExecutionRequest? signal = null)
    {
        var runId = step.Run.Id.ToString();
        var delay = Micros.Of(request.WorkflowStartDelay);
        var executionTimeout = Micros.Of(request.WorkflowExecutionTimeout);
        var runTimeout = Micros.Least(Micros.Of(request.WorkflowRunTimeout), executionTimeout);
        var taskTimeout = Micros.Of(request.WorkflowTaskTimeout) is > 0 and var asked
            ? Math.Min(asked, LongestTaskTimeout)
            : DefaultTaskTimeout;

        step.Run.Bookkeeping.StartRequestId = request.RequestId;
        step.Append(EventType.WorkflowExecutionStarted, new()
        {
            UserMetadata = request.UserMetadata,
            Links = { request.Links },
            WorkflowExecutionStartedEventAttributes = new()
            {
                WorkflowId = request.WorkflowId,
                WorkflowType = request.WorkflowType,
                TaskQueue = new() { Name = request.TaskQueue.Name, Kind = TaskQueueKind.Normal },
                Input = request.Input,
                WorkflowExecutionTimeout = Micros.ToDuration(executionTimeout),
                WorkflowRunTimeout = Micros.ToDuration(runTimeout),
                WorkflowTaskTimeout = Micros.ToDuration(Micros.Least(taskTimeout, runTimeout)),
                WorkflowExecutionExpirationTime = Micros.ToTimestamp(Micros.After(step.Now + delay, executionTimeout)),
                FirstWorkflowTaskBackoff = Micros.ToDuration(delay),
                OriginalExecutionRunId = runId,
                FirstExecutionRunId = runId,
                Attempt = 1,
                Identity = request.Identity,
                RetryPolicy = request.RetryPolicy is null ? null : RetryPolicies.WithDefaults(request.RetryPolicy),
                ContinuedFailure = Failures.Fit(request.ContinuedFailure, step.Limits.PayloadBytes),
                LastCompletionResult = request.LastCompletionResult,
                Memo = request.Memo,
                SearchAttributes = request.SearchAttributes,
                Header = request.Header,
                Priority = request.Priority,
                EagerExecutionAccepted = IsEager(request),
            },
        });

        if (signal is not null) WorkflowSignals.Record(step, signal);
        if (delay == 0) WorkflowTaskScheduling.Ensure(step);
    }
}
