using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Externals;

/// <summary>The sender's event for each way in which a signal or a cancel request can end.</summary>
internal static class ExternalAnswers
{
#pragma warning disable CS0612 // Control is deprecated, but the Go SDK still reads it.
    public static (EventType Type, HistoryEvent Event) Event(Step step, ExternalRequest request, RefusalCode? refusal)
    {
        var namespaceId = step.Run.Workflow.NamespaceId.ToString();
        var target = new WorkflowExecution { WorkflowId = request.WorkflowId, RunId = request.RunId };
        return (request.IsSignal, refusal) switch
        {
            (true, null) => (EventType.ExternalWorkflowExecutionSignaled, new()
            {
                ExternalWorkflowExecutionSignaledEventAttributes = new()
                {
                    Control = request.Control,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = target,
                    InitiatedEventId = request.InitiatedEventId,
                },
            }),
            (true, _) => (EventType.SignalExternalWorkflowExecutionFailed, new()
            {
                SignalExternalWorkflowExecutionFailedEventAttributes = new()
                {
                    Cause = refusal == RefusalCode.NotFound
                        ? SignalExternalWorkflowExecutionFailedCause.ExternalWorkflowExecutionNotFound
                        : SignalExternalWorkflowExecutionFailedCause.SignalCountLimitExceeded,
                    Control = request.Control,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = target,
                    InitiatedEventId = request.InitiatedEventId,
                },
            }),
            (false, null) => (EventType.ExternalWorkflowExecutionCancelRequested, new()
            {
                ExternalWorkflowExecutionCancelRequestedEventAttributes = new()
                {
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = target,
                    InitiatedEventId = request.InitiatedEventId,
                },
            }),
            (false, _) => (EventType.RequestCancelExternalWorkflowExecutionFailed, new()
            {
                RequestCancelExternalWorkflowExecutionFailedEventAttributes = new()
                {
                    Cause = CancelExternalWorkflowExecutionFailedCause.ExternalWorkflowExecutionNotFound,
                    Control = request.Control,
                    Namespace = step.Namespace,
                    NamespaceId = namespaceId,
                    WorkflowExecution = target,
                    InitiatedEventId = request.InitiatedEventId,
                },
            }),
        };
    }
#pragma warning restore CS0612
}
