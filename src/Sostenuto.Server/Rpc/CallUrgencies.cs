using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Server.Rpc;

internal static class CallUrgencies
{
    public static Urgency Of(string service, string method) => method switch
    {
        _ when service == TestService.Name => Urgency.Control,
        "GetSystemInfo" or "GetClusterInfo" or "DescribeNamespace" or "ShutdownWorker" or "UpdateTaskQueueConfig" =>
            Urgency.Control,

        _ when method.StartsWith("Respond", StringComparison.Ordinal) => Urgency.Finishing,
        "RecordActivityTaskHeartbeat" or "RecordActivityTaskHeartbeatById" => Urgency.Finishing,

        // A worker needs history to replay a workflow.
        "PollWorkflowTaskQueue" or "PollActivityTaskQueue" or "GetWorkflowExecutionHistory" or "ResetStickyTaskQueue"
            or "PollWorkflowExecutionUpdate" or "RequestCancelWorkflowExecution" or "TerminateWorkflowExecution"
            or "PauseActivity" or "PatchSchedule" or "StopBatchOperation" => Urgency.Ongoing,

        _ => Urgency.NewWork,
    };
}
