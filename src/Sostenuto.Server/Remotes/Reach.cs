using Google.Protobuf;
using Sostenuto.Server.Rpc;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Remotes;

/// <summary>Which cluster answers a call about one workflow, schedule or batch operation.</summary>
internal enum Reach
{
    /// <summary>The one that is called.</summary>
    Here,

    /// <summary>The one that is called, unless it has not yet heard of what a forwarded call has made.</summary>
    HereIfFound,

    /// <summary>The active one, to which a standby forwards it.</summary>
    Active,

    /// <summary>The active one, if that is called. A failover gives up the workflow tasks that are in progress.</summary>
    OnlyActive,
}

internal static class Reaches
{
    public static Reach Of(string method) => method switch
    {
        "RespondQueryTaskCompleted" or "DescribeTaskQueue" or "ListTimers" => Reach.Here,
        "RespondWorkflowTaskCompleted" or "RespondWorkflowTaskFailed" or "ResetStickyTaskQueue" => Reach.OnlyActive,
        not "QueryWorkflow" when CallClasses.OnlyReads(method) => Reach.HereIfFound,
        _ => Reach.Active,
    };

    public static bool IsForwarded(string method) => Of(method) is Reach.HereIfFound or Reach.Active;

    /// <summary>A standby hands out no task, and so must not ask for one.</summary>
    public static void PrepareToForward(IMessage request) =>
        (request as StartWorkflowExecutionRequest)?.RequestEagerExecution = false;
}
