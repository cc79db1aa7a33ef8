using Sostenuto.Core.Chains;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Inspection;

/// <summary>What a run's last event says. The next run's id is empty if there is none.</summary>
internal sealed record RunEnding(
    WorkflowExecutionStatus Status, Payloads? Result, Failure? Failure, string Reason, string NextRunId)
{
    /// <summary>Null if the event does not close its run.</summary>
    public static RunEnding? Of(HistoryEvent last)
    {
        var ending = new RunEnding(default, Result: null, Failure: null, "", RunChains.NextRunId(last));
        return last switch
        {
            { WorkflowExecutionCompletedEventAttributes: { } completed } =>
                ending with { Status = WorkflowExecutionStatus.Completed, Result = completed.Result },
            { WorkflowExecutionFailedEventAttributes: { } failed } =>
                ending with { Status = WorkflowExecutionStatus.Failed, Failure = failed.Failure },
            { WorkflowExecutionCanceledEventAttributes: { } canceled } =>
                ending with { Status = WorkflowExecutionStatus.Canceled, Result = canceled.Details },
            { WorkflowExecutionTerminatedEventAttributes: { } terminated } =>
                ending with { Status = WorkflowExecutionStatus.Terminated, Reason = terminated.Reason },
            { WorkflowExecutionContinuedAsNewEventAttributes: not null } =>
                ending with { Status = WorkflowExecutionStatus.ContinuedAsNew },
            { WorkflowExecutionTimedOutEventAttributes: not null } => ending with { Status = WorkflowExecutionStatus.TimedOut },
            _ => null,
        };
    }
}
