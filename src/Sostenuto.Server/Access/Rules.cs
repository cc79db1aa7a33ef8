using Sostenuto.Engine.Access;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Access;

/// <summary>The rule for each call. One that is not named here is denied to all, so a new one cannot be left open.</summary>
internal static class Rules
{
    public static readonly Rule ReadServer = new(Rights.Read, RuleScope.Server);

    public static Rule Of(string service, string method) => service switch
    {
        ReplicationService.Name => new(Rights.Replicate, RuleScope.Server),
        TestService.Name => new(Rights.Administer, RuleScope.Server),
        _ => Of(method),
    };

    private static Rule Of(string method) => method switch
    {
        // Every SDK calls this as it connects.
        "GetSystemInfo" => new(Rights.All, RuleScope.Anywhere),

        // A worker checks its namespace as it starts, and reads history to replay a workflow.
        "DescribeNamespace" or "GetWorkflowExecutionHistory" => new(Rights.Read | Rights.Work, RuleScope.Namespace),

        "DescribeWorkflowExecution" or "GetWorkflowExecutionHistoryReverse" or "QueryWorkflow" or "PollWorkflowExecutionUpdate"
            or "ListWorkflowExecutions" or "ListOpenWorkflowExecutions" or "ListClosedWorkflowExecutions"
            or "CountWorkflowExecutions" or "ListSearchAttributes" or "ListTimers"
            or "DescribeSchedule" or "ListSchedules" or "CountSchedules" or "ListScheduleMatchingTimes"
            or "DescribeBatchOperation" or "ListBatchOperations"
            or "DescribeTaskQueue" or "ListTaskQueues" or "GetRetryAudit" => new(Rights.Read, RuleScope.Namespace),

        "PollWorkflowTaskQueue" or "RespondWorkflowTaskCompleted" or "RespondWorkflowTaskFailed" or "RespondQueryTaskCompleted"
            or "ResetStickyTaskQueue" or "ShutdownWorker" or "PollActivityTaskQueue"
            or "RecordActivityTaskHeartbeat" or "RecordActivityTaskHeartbeatById"
            or "RespondActivityTaskCompleted" or "RespondActivityTaskCompletedById"
            or "RespondActivityTaskFailed" or "RespondActivityTaskFailedById"
            or "RespondActivityTaskCanceled" or "RespondActivityTaskCanceledById" => new(Rights.Work, RuleScope.Namespace),

        "StartWorkflowExecution" or "SignalWithStartWorkflowExecution" or "SignalWorkflowExecution"
            or "UpdateWorkflowExecution" or "ExecuteMultiOperation" or "RequestCancelWorkflowExecution"
            or "TerminateWorkflowExecution" or "ResetWorkflowExecution" or "DeleteWorkflowExecution"
            or "PauseActivity" or "UnpauseActivity" or "ResetActivity" or "UpdateActivityOptions"
            or "CreateSchedule" or "UpdateSchedule" or "PatchSchedule" or "DeleteSchedule"
            or "StartBatchOperation" or "StopBatchOperation" or "UpdateTaskQueueConfig" => new(Rights.Write, RuleScope.Namespace),

        "RegisterNamespace" or "UpdateNamespace" or "DeleteNamespace" or "FailoverNamespace"
            or "AddSearchAttributes" or "RemoveSearchAttributes" => new(Rights.Administer, RuleScope.Namespace),

        "GetClusterInfo" or "ListNamespaces" or "GetSearchAttributes" or "GetClusterStatus" or "GetReplicationStatus"
            or "CountDeadLetters" or "ListDeadLetters" => ReadServer,

        "AddOrUpdateRemoteCluster" or "RemoveRemoteCluster" or "ListClusters" or "PurgeDeadLetters" or "MergeDeadLetters"
            or "CreateApiKey" or "ListApiKeys" or "RevokeApiKey" => new(Rights.Administer, RuleScope.Server),

        _ => new(Rights.None, RuleScope.Server),
    };
}
