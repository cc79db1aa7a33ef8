using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Signals;

internal static class WorkflowSignals
{
    public static void Validate(SignalWorkflowExecutionRequest request, Limits limits)
    {
        Require.Name(request.SignalName, "signal_name", limits);
        Require.OptionalName(request.RequestId, "request_id", limits);
        Require.OptionalName(request.Identity, "identity", limits);
        Require.Payload(request.Input, limits, "signal input");
    }

    public static bool HasReceived(Run run, string requestId) => requestId.Length > 0 &&
        (run.SignalRequests.Find(requestId) is not null || Buffered(run).Any(signal => signal.RequestId == requestId));

    /// <summary>Delivers a validated signal. Only a signal-with-start ends a start delay.</summary>
    public static void Deliver(
        Step step, SignalWorkflowExecutionRequest request, bool endsStartDelay = false, WorkflowExecution? sender = null)
    {
        var run = step.Run;
        // Checked first: the sender may have missed the reply to a signal that went on to finish the run.
        if (HasReceived(run, request.RequestId)) return;
        run.RequireOpen();
        Require.Room(run.Record.SignalCount + Buffered(run).Count() + 1, step.Limits.Signals, "signals");

        // Otherwise a steady stream of signals could keep the run from ever closing.
        if (run.TaskDelivery.CloseWasRefused && run.HasStartedWorkflowTask)
        {
            throw RefusalException.Exhausted(
                ResourceExhaustedCause.BusyWorkflow, "The workflow is closing. Try the signal again.");
        }

        Record(step, request, sender);
        WorkflowTaskScheduling.EnsureUnlessDelayed(step, hurry: endsStartDelay);
    }

    public static void Record(Step step, SignalWorkflowExecutionRequest request, WorkflowExecution? sender = null) =>
        Inbox.Receive(step, EventType.WorkflowExecutionSignaled, new()
        {
            Links = { request.Links },
            WorkflowExecutionSignaledEventAttributes = new()
            {
                SignalName = request.SignalName,
                Input = request.Input,
                Identity = request.Identity,
                Header = request.Header,

                // After a conflict between clusters, only its id tells a signal that was kept from one that was lost.
                RequestId = request.RequestId is "" && step.Context.IsGlobal ? $"{step.NewId()}" : request.RequestId,
                ExternalWorkflowExecution = sender,
            },
        });

    public static void Signaled(Run run, HistoryEvent @event)
    {
        run.Record.SignalCount++;
        if (@event.WorkflowExecutionSignaledEventAttributes.RequestId is { Length: > 0 } requestId)
        {
            run.SignalRequests.Put(requestId, new() { EventId = @event.EventId });
        }
    }

    private static IEnumerable<WorkflowExecutionSignaledEventAttributes> Buffered(Run run) =>
        run.Buffer.Events.Select(e => e.WorkflowExecutionSignaledEventAttributes).Where(signal => signal is not null);
}
