namespace Sostenuto.Tests.Twins.Harness;

/// <summary>The fields that Sostenuto fills in at times when Temporal 1.31 leaves them empty.</summary>
internal static class ExtraFields
{
    /// <summary>These are newer than Temporal 1.31.</summary>
    private static readonly HashSet<string> Newer =
    [
        "ActivityTaskFailedEventAttributes.cause",
        "BatchOperationInfo.operation_type",
        "DescribeBatchOperationResponse.executions",
        "DescribeBatchOperationResponse.query",
        "ScheduleInfo.state_size_bytes",
        "StartWorkflowExecutionResponse.first_execution_run_id",
        "SignalWithStartWorkflowExecutionResponse.first_execution_run_id",
        "WorkflowExecutionAlreadyStartedFailure.first_execution_run_id",
        "WorkflowExecutionSignaledEventAttributes.request_id",
    ];

    /// <summary>Temporal fills these in on most of its paths, but not on the one that is named.</summary>
    private static readonly HashSet<string> Forgotten =
    [
        "ActivityTaskStartedEventAttributes.request_id", // Completion by id, before any attempt has started.
        "HistoryEvent.task_id", // The speculative task of an update.
        "PendingActivityInfo.last_failure", // An attempt that fails while paused.
        "PollActivityTaskQueueResponse.retry_policy", // An eager activity.
        "RequestCancelExternalWorkflowExecutionInitiatedEventAttributes.namespace", // A command that names no namespace.
        "SignalExternalWorkflowExecutionInitiatedEventAttributes.namespace", // The same.
        "StartWorkflowExecutionResponse.link", // An update-with-start that finds its update done.
        "WorkflowExecutionCancelRequestedEventAttributes.cause", // A parent's close policy.
        "WorkflowExecutionContinuedAsNewEventAttributes.initiator", // A command that names no initiator.
        "WorkflowExecutionTerminatedEventAttributes.details", // A limit that ends the run.
        "WorkflowTaskStartedEventAttributes.history_size_bytes", // An eager start.
        "WorkflowTaskStartedEventAttributes.identity", // A transient task in a history.
    ];

    public static bool Explain(Mismatch mismatch) =>
        mismatch.Temporal == Mismatch.Unset && (Newer.Contains(mismatch.Field) || Forgotten.Contains(mismatch.Field));
}
