using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Server.Rpc;

internal static class CallClasses
{
    private static readonly string[] Reads = ["Get", "List", "Describe", "Query"];

    public static CallClass Of(string service, string method, bool mayWait) =>
        new(
            service is TestService.Name or ReplicationService.Name ? Urgency.Control : UrgencyOf(method),
            mayWait,
            OnlyReads(method),
            RateClassOf(method));

    public static bool OnlyReads(string method) => Array.Exists(Reads, verb => method.StartsWith(verb, StringComparison.Ordinal));

    private static RateClass RateClassOf(string method) => method switch
    {
        "ListWorkflowExecutions" or "ListOpenWorkflowExecutions" or "ListClosedWorkflowExecutions" or "CountWorkflowExecutions"
            or "ListSchedules" or "CountSchedules" or "ListBatchOperations" => RateClass.Visibility,
        "RegisterNamespace" or "UpdateNamespace" => RateClass.NamespaceChange,
        _ => RateClass.General,
    };

    private static Urgency UrgencyOf(string method) => method switch
    {
        "GetSystemInfo" or "GetClusterInfo" or "DescribeNamespace" or "ShutdownWorker" => Urgency.Control,

        _ when method.StartsWith("Respond", StringComparison.Ordinal) => Urgency.Finishing,
        "RecordActivityTaskHeartbeat" or "RecordActivityTaskHeartbeatById" => Urgency.Finishing,

        // An operator needs this most during a flood. But it is a costly write, so it is not free of the rates.
        "UpdateTaskQueueConfig" => Urgency.Finishing,

        // Load is often the reason for a failover, or for revoking a key.
        "FailoverNamespace" or "GetReplicationStatus" or "RevokeApiKey" => Urgency.Control,

        // A worker needs history to replay a workflow.
        "PollWorkflowTaskQueue" or "PollActivityTaskQueue" or "GetWorkflowExecutionHistory" or "ResetStickyTaskQueue"
            or "PollWorkflowExecutionUpdate" or "RequestCancelWorkflowExecution" or "TerminateWorkflowExecution"
            or "PauseActivity" or "StopBatchOperation" => Urgency.Ongoing,

        _ => Urgency.NewWork,
    };
}
