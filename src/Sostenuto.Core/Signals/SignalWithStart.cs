using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Signals;

internal static class SignalWithStart
{
    /// <summary>Takes the request apart into the two that it stands for.</summary>
    public static (StartWorkflowExecutionRequest Start, SignalWorkflowExecutionRequest Signal) Split(
        SignalWithStartWorkflowExecutionRequest request)
    {
        if (request.WorkflowIdConflictPolicy == WorkflowIdConflictPolicy.Fail)
        {
            throw RefusalException.Invalid("workflow_id_conflict_policy Fail cannot be used with signal-with-start.");
        }

        var start = new StartWorkflowExecutionRequest
        {
            Namespace = request.Namespace,
            WorkflowId = request.WorkflowId,
            WorkflowType = request.WorkflowType,
            TaskQueue = request.TaskQueue,
            Input = request.Input,
            WorkflowExecutionTimeout = request.WorkflowExecutionTimeout,
            WorkflowRunTimeout = request.WorkflowRunTimeout,
            WorkflowTaskTimeout = request.WorkflowTaskTimeout,
            Identity = request.Identity,
            RequestId = request.RequestId,
            WorkflowIdReusePolicy = request.WorkflowIdReusePolicy,
            WorkflowIdConflictPolicy = request.WorkflowIdConflictPolicy,
            RetryPolicy = request.RetryPolicy,
            CronSchedule = request.CronSchedule,
            Memo = request.Memo,
            SearchAttributes = request.SearchAttributes,
            Header = request.Header,
            WorkflowStartDelay = request.WorkflowStartDelay,
            UserMetadata = request.UserMetadata,
            Links = { request.Links },
            VersioningOverride = request.VersioningOverride,
            Priority = request.Priority,
            TimeSkippingConfig = request.TimeSkippingConfig,
        };
        var signal = new SignalWorkflowExecutionRequest
        {
            SignalName = request.SignalName,
            Input = request.SignalInput,
            Identity = request.Identity,
            RequestId = request.RequestId,
            Header = request.Header,
            Links = { request.Links },
        };
        return (start, signal);
    }
}
