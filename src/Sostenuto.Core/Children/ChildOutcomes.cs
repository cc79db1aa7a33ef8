using Sostenuto.Core.Chains;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Children;

/// <summary>The parent's event for each way in which a child can end.</summary>
internal static class ChildOutcomes
{
    public static (EventType Type, HistoryEvent Event) Event(Step step, PendingChild child, ChainOutcome outcome)
    {
        var (namespaceId, type) = (step.Run.Workflow.NamespaceId.ToString(), new WorkflowType { Name = child.WorkflowType });
        return outcome.Closing switch
        {
            { WorkflowExecutionCompletedEventAttributes: { } completed } => (EventType.ChildWorkflowExecutionCompleted, new()
            {
                ChildWorkflowExecutionCompletedEventAttributes = new()
                {
                    Result = completed.Result,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = outcome.Last,
                    WorkflowType = type,
                    InitiatedEventId = child.InitiatedEventId,
                },
            }),
            { WorkflowExecutionFailedEventAttributes: { } failed } => (EventType.ChildWorkflowExecutionFailed, new()
            {
                ChildWorkflowExecutionFailedEventAttributes = new()
                {
                    Failure = failed.Failure,
                    RetryState = failed.RetryState,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = outcome.Last,
                    WorkflowType = type,
                    InitiatedEventId = child.InitiatedEventId,
                },
            }),
            { WorkflowExecutionCanceledEventAttributes: { } canceled } => (EventType.ChildWorkflowExecutionCanceled, new()
            {
                ChildWorkflowExecutionCanceledEventAttributes = new()
                {
                    Details = canceled.Details,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = outcome.Last,
                    WorkflowType = type,
                    InitiatedEventId = child.InitiatedEventId,
                },
            }),
            { WorkflowExecutionTimedOutEventAttributes: { } timedOut } => (EventType.ChildWorkflowExecutionTimedOut, new()
            {
                ChildWorkflowExecutionTimedOutEventAttributes = new()
                {
                    RetryState = timedOut.RetryState,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = outcome.Last,
                    WorkflowType = type,
                    InitiatedEventId = child.InitiatedEventId,
                },
            }),
            _ => (EventType.ChildWorkflowExecutionTerminated, new()
            {
                ChildWorkflowExecutionTerminatedEventAttributes = new()
                {
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = outcome.Last,
                    WorkflowType = type,
                    InitiatedEventId = child.InitiatedEventId,
                },
            }),
        };
    }
}
