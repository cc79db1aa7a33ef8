using Sostenuto.Core.Chains;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Children;

/// <summary>What a parent hears of its children. It may hear anything twice, and the end before the start.</summary>
internal static class ChildReports
{
    public static void Settle(Step step, Letter letter, Receipt receipt)
    {
        if (Awaited(step.Run, letter.EventId, letter.RunId) is not { } child) return;
        if (receipt.Outcome is { } outcome)
        {
            Ended(step, letter.EventId, outcome);
        }
        else if (receipt.Refusal is null)
        {
            if (RecordStart(step, child, receipt.Header)) WorkflowTaskScheduling.Ensure(step);
        }
        else if (HasStarted(step.Run, child))
        {
            // It has been deleted, and its outcome with it.
            Ended(step, letter.EventId, new(child.FirstRunId, FirstRun(child), new()));
        }
        else
        {
            RecordRefusal(step, child, receipt.Refusal.Value);
        }
    }

    public static void Ended(Step step, long initiatedEventId, ChainOutcome outcome)
    {
        if (Awaited(step.Run, initiatedEventId, outcome.FirstRunId) is not { } child) return;
        step.Run.Outbox.WithdrawStart(child.FirstRunId);
        RecordStart(step, child, header: null);
        var (type, @event) = ChildOutcomes.Event(step, child, outcome);
        Inbox.Receive(step, type, @event);
        WorkflowTaskScheduling.Ensure(step);
    }

    private static PendingChild? Awaited(Run run, long initiatedEventId, string firstRunId) =>
        run.Children.Find(initiatedEventId) is { } child
        && child.FirstRunId == firstRunId
        && !run.Buffer.Events.Any(e => ChildEvents.EndedBy(e) == initiatedEventId)
            ? child
            : null;

    private static bool HasStarted(Run run, PendingChild child) =>
        child.StartedEventId > 0
        || run.Buffer.Events.Any(e => e.ChildWorkflowExecutionStartedEventAttributes?.InitiatedEventId == child.InitiatedEventId);

    private static WorkflowExecution FirstRun(PendingChild child) =>
        new() { WorkflowId = child.WorkflowId, RunId = child.FirstRunId };

    /// <summary>Returns whether the start was news.</summary>
    private static bool RecordStart(Step step, PendingChild child, Header? header)
    {
        if (HasStarted(step.Run, child)) return false;
        Inbox.Receive(step, EventType.ChildWorkflowExecutionStarted, new()
        {
            ChildWorkflowExecutionStartedEventAttributes = new()
            {
                Namespace = step.Namespace,
                NamespaceId = step.Run.Workflow.NamespaceId.ToString(),
                InitiatedEventId = child.InitiatedEventId,
                WorkflowExecution = FirstRun(child),
                WorkflowType = new() { Name = child.WorkflowType },
                Header = header,
            },
        });
        return true;
    }

    private static void RecordRefusal(Step step, PendingChild child, RefusalCode refusal)
    {
        Inbox.Receive(step, EventType.StartChildWorkflowExecutionFailed, new()
        {
            StartChildWorkflowExecutionFailedEventAttributes = new()
            {
                Namespace = step.Namespace,
                NamespaceId = step.Run.Workflow.NamespaceId.ToString(),
                InitiatedEventId = child.InitiatedEventId,
                WorkflowId = child.WorkflowId,
                WorkflowType = new() { Name = child.WorkflowType },
                Cause = refusal == RefusalCode.AlreadyExists
                    ? StartChildWorkflowExecutionFailedCause.WorkflowAlreadyExists
                    : StartChildWorkflowExecutionFailedCause.NamespaceNotFound,
            },
        });
        WorkflowTaskScheduling.Ensure(step);
    }
}
