using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Externals;

/// <summary>The signals and cancel requests that a workflow sends to others.</summary>
internal static class ExternalRequests
{
#pragma warning disable CS0612 // The namespace of a command is deprecated, but SDKs fill it in.
    public static void Validate(SignalExternalWorkflowExecutionCommandAttributes command, Step step)
    {
        RequireOwnNamespace(command.Namespace, step);
        RequireTarget(command.Execution?.WorkflowId, command.Execution?.RunId, step.Limits);
        WorkflowSignals.Validate(new() { SignalName = command.SignalName, Input = command.Input }, step.Limits);
    }

    public static void Validate(RequestCancelExternalWorkflowExecutionCommandAttributes command, Step step)
    {
        RequireOwnNamespace(command.Namespace, step);
        RequireTarget(command.WorkflowId, command.RunId, step.Limits);
    }
#pragma warning restore CS0612

    public static void RequireOwnNamespace(string name, Step step)
    {
        if (name.Length > 0 && name != step.Namespace)
        {
            throw RefusalException.Invalid($"A workflow in namespace {step.Namespace} cannot reach into namespace {name}.");
        }
    }

    public static void Signal(Step step, CommandOrigin origin, SignalExternalWorkflowExecutionCommandAttributes command) =>
        Initiate(step, EventType.SignalExternalWorkflowExecutionInitiated, origin.Mark(new()
        {
            SignalExternalWorkflowExecutionInitiatedEventAttributes = new()
            {
                Namespace = step.Namespace,
                NamespaceId = step.Run.Workflow.NamespaceId.ToString(),
                WorkflowExecution = command.Execution,
                SignalName = command.SignalName,
                Input = command.Input,
                Header = command.Header,
                ChildWorkflowOnly = command.ChildWorkflowOnly,
#pragma warning disable CS0612 // The Go SDK still matches the answer to its request by this.
                Control = command.Control,
#pragma warning restore CS0612
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    public static void Cancel(Step step, CommandOrigin origin, RequestCancelExternalWorkflowExecutionCommandAttributes command) =>
        Initiate(step, EventType.RequestCancelExternalWorkflowExecutionInitiated, origin.Mark(new()
        {
            RequestCancelExternalWorkflowExecutionInitiatedEventAttributes = new()
            {
                Namespace = step.Namespace,
                NamespaceId = step.Run.Workflow.NamespaceId.ToString(),
                WorkflowExecution = new() { WorkflowId = command.WorkflowId, RunId = command.RunId },
                ChildWorkflowOnly = command.ChildWorkflowOnly,
                Reason = command.Reason,
#pragma warning disable CS0612
                Control = command.Control,
#pragma warning restore CS0612
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    public static void Post(Step step, ExternalRequest request) => step.Run.Outbox.Post(
        request.IsSignal ? Errand.Signal : Errand.RequestCancel,
        request.WorkflowId,
        step.Now,
        request.InitiatedEventId,
        request.AuthorRunId);

    public static void Settle(Step step, Letter letter, Receipt receipt)
    {
        var (type, @event) = ExternalAnswers.Event(step, step.Run.ExternalRequests[letter.EventId], receipt.Refusal);
        Inbox.Receive(step, type, @event);
        WorkflowTaskScheduling.Ensure(step);
    }

    public static void Initiated(Run run, HistoryEvent @event)
    {
        var target = Target(@event);
        run.ExternalRequests.Put(@event.EventId, new()
        {
            InitiatedEventId = @event.EventId,
            IsSignal = @event.EventType == EventType.SignalExternalWorkflowExecutionInitiated,
            WorkflowId = target.WorkflowId,
            RunId = target.RunId,
            AuthorRunId = run.Record.AuthorRunId,
#pragma warning disable CS0612
            Control = @event.SignalExternalWorkflowExecutionInitiatedEventAttributes?.Control
                ?? @event.RequestCancelExternalWorkflowExecutionInitiatedEventAttributes.Control,
#pragma warning restore CS0612
        });
    }

    public static WorkflowExecution Target(HistoryEvent initiated) =>
        initiated.SignalExternalWorkflowExecutionInitiatedEventAttributes?.WorkflowExecution
        ?? initiated.RequestCancelExternalWorkflowExecutionInitiatedEventAttributes.WorkflowExecution;

    /// <summary>The initiated event id of the request that this answers, or 0 for any other event.</summary>
    public static long AnsweredBy(HistoryEvent @event) =>
        @event.ExternalWorkflowExecutionSignaledEventAttributes?.InitiatedEventId
        ?? @event.SignalExternalWorkflowExecutionFailedEventAttributes?.InitiatedEventId
        ?? @event.ExternalWorkflowExecutionCancelRequestedEventAttributes?.InitiatedEventId
        ?? @event.RequestCancelExternalWorkflowExecutionFailedEventAttributes?.InitiatedEventId
        ?? 0;

    private static void Initiate(Step step, EventType type, HistoryEvent initiated) =>
        Post(step, step.Run.ExternalRequests[step.Append(type, initiated)]);

    public static void RequireTarget(string? workflowId, string? runId, Limits limits)
    {
        Require.Name(workflowId, "workflow_id", limits);
        if (runId?.Length > 0) Require.Uuid(runId, "run_id");
    }
}
