namespace Sostenuto.Core.Requests;

/// <summary>
/// The messages that must be Temporal's, letter for letter. Many refusals share one status code, so programs tell them apart by
/// comparing the text. Twin tests hold these against Temporal's server.
/// </summary>
internal static class TemporalWords
{
    public const string RunClosed = "workflow execution already completed";
    public const string RunNotFound = "workflow execution not found";
    public const string WorkflowTaskNotFound = "Workflow task not found.";
    public const string ActivityTaskNotFound =
        "invalid activityID or activity already timed out or invoking workflow is completed";
    public const string ActivityNotFound =
        "Can't find pending activity with such ID. Invalid activityID or activity already completed";
    public const string WorkflowTaskHeartbeatsTooLong = "workflow task heartbeat timeout";
    public const string QueryTaskNotFound = "query task not found, or already expired";
    public const string UpdateWithStartFailed = "Update-with-Start could not be executed.";

    public const string PayloadTooLarge = "Blob data size exceeds limit.";
    public const string MemoTooLarge = "Memo size exceeds limit.";
    public const string ResultTooLarge = "Complete result exceeds size limit.";
    public const string HeartbeatTooLarge = "Heartbeat details exceed size limit.";
    public const string CancelDetailsTooLarge = "Cancel details exceed size limit.";

    public const string NoTimeForRetry =
        "Not enough time to schedule next retry before activity ScheduleToClose timeout, giving up retrying";

    public const string ActivityNotStarted = "ACTIVITY_ID_NOT_STARTED";

    // The reasons with which the server terminates a run.
    public const string ReplacedByNewRun = "TerminateIfRunning WorkflowIdReusePolicy";
    public const string TooManyEvents = "Workflow history count exceeds limit.";
    public const string HistoryTooLarge = "Workflow history size exceeds limit.";
    public const string StateTooLarge = "Workflow mutable state size exceeds limit.";
    public const string TransactionTooLarge = "Transaction size exceeds limit.";

    public static string NoSuchRun(string workflowId, Guid? runId) => runId is null
        ? $"workflow not found for ID: {workflowId}"
        : $"{RunNotFound} for workflow ID \"{workflowId}\" and run ID \"{runId}\"";

    public static string NoSuchActivity(string activityId) =>
        $"cannot find pending activity with ActivityID {activityId}, check workflow execution history for more details";

    /// <summary>The message for a name that is too long, or null if Temporal has none for the field.</summary>
    public static string? TooLong(string field) => field switch
    {
        "namespace" => "Namespace length exceeds limit.",
        "workflow_id" => "WorkflowId length exceeds limit.",
        "workflow_type.name" => "WorkflowType length exceeds limit.",
        "task_queue.name" => "taskQueue length exceeds limit",
        "signal_name" => "SignalName length exceeds limit.",
        "request_id" => "RequestId length exceeds limit.",
        "identity" => "Identity length exceeds limit.",
        "request.meta.update_id" => "UpdateId length exceeds limit.",
        _ => null,
    };
}
