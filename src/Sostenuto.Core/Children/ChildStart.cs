using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Core.Children;

/// <summary>The first step of a child, made from the event with which its parent initiated it.</summary>
internal static class ChildStart
{
    public static StartWorkflowExecutionRequest Request(StartChildWorkflowExecutionInitiatedEventAttributes initiated) => new()
    {
        WorkflowId = initiated.WorkflowId,
        WorkflowType = initiated.WorkflowType,
        TaskQueue = initiated.TaskQueue,
        Input = initiated.Input,
        WorkflowExecutionTimeout = initiated.WorkflowExecutionTimeout,
        WorkflowRunTimeout = initiated.WorkflowRunTimeout,
        WorkflowTaskTimeout = initiated.WorkflowTaskTimeout,
        WorkflowIdReusePolicy = initiated.WorkflowIdReusePolicy,
        RetryPolicy = initiated.RetryPolicy,
        CronSchedule = initiated.CronSchedule,
        Header = initiated.Header,
        Memo = initiated.Memo,
        SearchAttributes = initiated.SearchAttributes,
        Priority = initiated.Priority,
    };

    public static void Begin(Step step, WorkflowExecution parent, RunRecord parentRecord, HistoryEvent initiatedEvent)
    {
        var request = Request(initiatedEvent.StartChildWorkflowExecutionInitiatedEventAttributes);
        request.UserMetadata = initiatedEvent.UserMetadata;
        request.Priority = Priorities.Inherit(request.Priority, parentRecord);

        var first = RunStart.FirstEvent(step, request);
        var started = first.WorkflowExecutionStartedEventAttributes;
        started.ParentWorkflowNamespace = step.Namespace;
        started.ParentWorkflowNamespaceId = step.Run.Workflow.NamespaceId.ToString();
        started.ParentWorkflowExecution = parent;
        started.ParentInitiatedEventId = initiatedEvent.EventId;
        started.ParentInitiatedEventVersion = initiatedEvent.Version;
        started.RootWorkflowExecution = parentRecord.Root.ToExecution() ?? parent;
        RunStart.Begin(step, first);
    }
}
