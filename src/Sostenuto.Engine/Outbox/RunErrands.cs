using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Outbox;

/// <summary>What a letter's errand needs of the run that sent it, copied while its turn was held.</summary>
internal sealed record Sender(Namespace Namespace, Guid RunId, WorkflowExecution Execution, RunRecord Record, HistoryTail Tail);

/// <summary>Does to its target what a run's letter asks. Each errand may be done twice with the effect of once.</summary>
internal sealed class RunErrands(WorkflowRuns runs, MachineSteps<ScheduleMachine> schedules, HistoryReader history)
{
    public static async Task<Receipt> StopChainAsync(WorkflowRuns runs, Namespace space, Letter letter, string reason)
    {
        await runs.ApplyAsync(new(space, letter.Target, null), step =>
        {
            RunClosing.RequireChain(step.Run, letter.RunId);
            if (letter.Errand == Errand.CancelChain)
            {
                RunClosing.RequestCancel(step, new() { Reason = reason, Identity = RunClosing.ServerIdentity });
            }
            else if (step.Run.IsOpen)
            {
                RunClosing.Terminate(step, reason);
            }
        });
        return Receipt.Delivered;
    }

    public async Task<Receipt> RunAsync(Sender sender, Letter letter)
    {
        var space = sender.Namespace;
        if (letter.Errand is Errand.TerminateChain or Errand.CancelChain)
        {
            return await StopChainAsync(runs, space, letter, "by parent close policy");
        }

        var @event = await history.ReadEventAsync(sender.RunId, sender.Tail, letter.EventId);
        var outcome = new ChainOutcome(sender.Record.FirstRunId, sender.Execution, @event);
        switch (letter.Errand)
        {
            case Errand.StartChild or Errand.FindChild:
                return await ReachChildAsync(sender, letter, @event);
            case Errand.Signal or Errand.RequestCancel:
                await ReachOtherAsync(sender, letter, @event);
                break;
            case Errand.ReportToParent:
                // To the current run, which after a reset is not the one that started the child.
                await runs.ApplyAsync(
                    new(space, letter.Target, null),
                    step => ChildReports.Ended(step, sender.Record.ParentInitiatedEventId, outcome));
                break;
            case Errand.ReportToSchedule:
                var status = (WorkflowExecutionStatus)sender.Record.Status;
                await schedules.ApplyAsync(
                    space, letter.Target, (schedule, context) => ScheduleReports.Ended(schedule, outcome, status, context));
                break;
            default:
                throw new InvalidOperationException($"A run has no errand {letter.Errand}.");
        }

        return Receipt.Delivered;
    }

    private async Task ReachOtherAsync(Sender sender, Letter letter, HistoryEvent initiated)
    {
        var address = RunAddress.Of(sender.Namespace, letter.Target, ExternalRequests.Target(initiated).RunId);
        using var visit = runs.Visit(sender.Namespace, letter.Target);
        using var turn = await visit.TakeTurnAsync();
        var target = await turn.RequireAsync(address.RunId);

        // If the target has continued as new since the signal was sent, an earlier run may have had it already.
        var (run, sentAt) = (target.Run, Micros.Of(initiated.EventTime));
        while (run.Record is { PreviousRunId: not "" } record
            && record.StartedAt >= sentAt
            && await turn.FindAsync(Guid.Parse(record.PreviousRunId)) is { } earlier)
        {
            run = earlier.Run;
            if (WorkflowSignals.HasReceived(run, IncomingRequests.RequestId(letter.RunId, initiated))) return;
        }

        turn.Apply(target, step =>
        {
            IncomingRequests.Receive(step.Core, sender.Execution, letter.RunId, initiated);
            return true;
        });
        await turn.CommitAsync();
    }

    private async Task<Receipt> ReachChildAsync(Sender parent, Letter letter, HistoryEvent initiatedEvent)
    {
        var request = ChildStart.Request(initiatedEvent.StartChildWorkflowExecutionInitiatedEventAttributes);
        using var visit = runs.Visit(parent.Namespace, letter.Target);
        using var turn = await visit.TakeTurnAsync();
        var existing = letter.Errand == Errand.FindChild
            ? await turn.FindChainAsync(letter.RunId) ?? throw RefusalException.NotFound("The child has been deleted.")
            : await turn.StartOnceAsync(
                letter.RunId, request, step => ChildStart.Begin(step, parent.Execution, parent.Record, initiatedEvent));
        if (existing is not { Run: { IsOpen: false } child }) return new(Header: request.Header);

        var closing = await history.ReadEventAsync(child.Id, existing.Tail, child.Record.LastEventId);
        return new(Outcome: new(letter.RunId, child.Execution, closing));
    }
}
