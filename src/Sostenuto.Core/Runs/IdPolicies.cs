using Sostenuto.Core.Requests;
using Sostenuto.Core.Signals;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Core.Runs;

internal enum StartDecision
{
    /// <summary>Start a new run, after terminating the current one if it is open.</summary>
    StartNew,

    UseCurrent,

    /// <summary>This very request started the current run.</summary>
    Repeat,
}

/// <summary>What a start does when its workflow id has been used before.</summary>
internal static class IdPolicies
{
    // The SDKs have deprecated this reuse policy, but they still send it.
    private const WorkflowIdReusePolicy TerminateIfRunning = (WorkflowIdReusePolicy)4;

    public static void Validate(StartWorkflowExecutionRequest request)
    {
        var (reuse, conflict) = (request.WorkflowIdReusePolicy, request.WorkflowIdConflictPolicy);
        Require.Known(reuse, "workflow_id_reuse_policy");
        Require.Known(conflict, "workflow_id_conflict_policy");
        if (reuse == TerminateIfRunning && conflict != WorkflowIdConflictPolicy.Unspecified)
        {
            throw RefusalException.Invalid(
                "workflow_id_reuse_policy TerminateIfRunning cannot be combined with a workflow_id_conflict_policy.");
        }

        if (reuse == WorkflowIdReusePolicy.RejectDuplicate && conflict == WorkflowIdConflictPolicy.TerminateExisting)
        {
            throw RefusalException.Invalid(
                "workflow_id_reuse_policy RejectDuplicate cannot be combined with " +
                "workflow_id_conflict_policy TerminateExisting.");
        }
    }

    public static StartDecision Decide(
        Run? current, StartWorkflowExecutionRequest request, SignalWorkflowExecutionRequest? signal)
    {
        if (current is null) return StartDecision.StartNew;
        if (request.RequestId.Length > 0 && request.RequestId == current.Bookkeeping.StartRequestId) return StartDecision.Repeat;
        // A repeated signal-with-start must not start a second run because its signal finished the first.
        if (signal is not null && WorkflowSignals.HasReceived(current, signal.RequestId)) return StartDecision.UseCurrent;

        if (current.IsOpen)
        {
            if (request.WorkflowIdReusePolicy == TerminateIfRunning) return StartDecision.StartNew;
            return request.WorkflowIdConflictPolicy switch
            {
                WorkflowIdConflictPolicy.Unspecified when signal is not null => StartDecision.UseCurrent,
                WorkflowIdConflictPolicy.UseExisting => StartDecision.UseCurrent,
                WorkflowIdConflictPolicy.TerminateExisting => StartDecision.StartNew,
                _ => throw AlreadyStarted(current, "is already running"),
            };
        }

        return request.WorkflowIdReusePolicy switch
        {
            WorkflowIdReusePolicy.RejectDuplicate =>
                throw AlreadyStarted(current, "already finished", "reject duplicate workflow Id"),
            WorkflowIdReusePolicy.AllowDuplicateFailedOnly when current.Status == WorkflowExecutionStatus.Completed =>
                throw AlreadyStarted(current, "already finished successfully", "allow duplicate workflow Id if last run failed"),
            _ => StartDecision.StartNew,
        };
    }

    /// <summary>The words are Temporal's, because programs match on them.</summary>
    private static RefusalException AlreadyStarted(Run current, string state, string? reusePolicy = null) => new(
        RefusalCode.AlreadyExists,
        $"Workflow execution {state}. WorkflowId: {current.Workflow.WorkflowId}, RunId: {current.Id}."
            + (reusePolicy is null ? "" : $" Workflow Id reuse policy: {reusePolicy}."),
        new WorkflowExecutionAlreadyStartedFailure
        {
            StartRequestId = current.Bookkeeping.StartRequestId,
            RunId = current.Id.ToString(),
            FirstExecutionRunId = current.Record.FirstRunId,
        });
}
