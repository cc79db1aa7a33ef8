using System.Security.Cryptography;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;

namespace Sostenuto.Core.Externals;

/// <summary>The signals and cancel requests that a workflow gets from others.</summary>
internal static class IncomingRequests
{
    /// <summary>Takes the request of an initiated event that the run <paramref name="authorRunId"/> wrote.</summary>
    public static void Receive(Step step, WorkflowExecution sender, string authorRunId, HistoryEvent initiated)
    {
        var signal = initiated.SignalExternalWorkflowExecutionInitiatedEventAttributes;
        var cancel = initiated.RequestCancelExternalWorkflowExecutionInitiatedEventAttributes;

        // By workflow id alone, because a reset gives the parent a new run id.
        if ((signal?.ChildWorkflowOnly ?? cancel.ChildWorkflowOnly) && step.Run.Record.Parent?.WorkflowId != sender.WorkflowId)
        {
            throw RefusalException.NotFound("The workflow is not a child of the sender.");
        }

        if (signal is null)
        {
            RunClosing.RequestCancel(
                step, new() { Reason = cancel.Reason, Identity = RunClosing.ServerIdentity }, sender, initiated.EventId);
            return;
        }

        var request = new SignalWorkflowExecutionRequest
        {
            SignalName = signal.SignalName,
            Input = signal.Input,
            Header = signal.Header,
            Identity = RunClosing.ServerIdentity,
            RequestId = RequestId(authorRunId, initiated),
        };
        WorkflowSignals.Deliver(step, request, sender: sender);
    }

    /// <summary>
    /// Two clusters may each write another signal under one event id. Both must arrive, unless they are the same.
    /// </summary>
    public static string RequestId(string authorRunId, HistoryEvent initiated)
    {
        var id = $"{authorRunId}/{initiated.EventId}";
        if (initiated is not { Version: > 0, SignalExternalWorkflowExecutionInitiatedEventAttributes: { } signal }) return id;
        var contents = new SignalWorkflowExecutionRequest { SignalName = signal.SignalName, Input = signal.Input };
        return $"{id}/{Convert.ToHexStringLower(SHA256.HashData(contents.ToByteArray()), 0, 8)}";
    }
}
