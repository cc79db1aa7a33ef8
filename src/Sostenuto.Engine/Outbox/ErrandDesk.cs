using Sostenuto.Core.Branches;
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
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Outbox;

/// <summary>Does to its target what a letter asks. Each errand may be done twice with the effect of once.</summary>
internal sealed class ErrandDesk(
    NamespaceRegistry namespaces, WorkflowRuns runs, MachineSteps<ScheduleMachine> schedules, HistoryReader history)
{
    /// <summary>How far the clocks of two nodes may differ.</summary>
    public const long ClockSkew = 2 * Micros.Second;

    public void Open(Router router)
    {
        const Manner manner = Manner.Confirmed | Manner.Repeatable;
        router.Serve<StopChain>(manner, StopChainAsync);
        router.Serve<StartScheduledRun>(manner, StartScheduledRunAsync);
        router.Serve<RunErrand, RunErrandReceipt>(manner, (errand, _) => RunAsync(errand, router.IsAlone ? 0 : ClockSkew));
    }

    private async Task StopChainAsync(StopChain stop) => await runs.ApplyAsync(await namespaces.LocateAsync(stop.Target), step =>
    {
        RunClosing.RequireChain(step.Run, stop.FirstRunId);
        var identity = stop.Identity is "" ? RunClosing.ServerIdentity : stop.Identity;
        if (!stop.Terminates)
        {
            var parent = Stored.Message(stop.Parent, WorkflowExecution.Parser);
            RunClosing.RequestCancel(step, new() { Reason = stop.Reason, Identity = identity }, parent);
        }
        else if (step.Run.IsOpen)
        {
            RunClosing.Terminate(step, stop.Reason, identity: identity);
        }
    });

    private async Task StartScheduledRunAsync(StartScheduledRun start)
    {
        var (address, request) =
            (await namespaces.LocateAsync(start.Run), StartWorkflowExecutionRequest.Parser.ParseFrom(start.Request));
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var earlier = await turn.StartOnceAsync(start.Run.RunId, request, step => RunStart.Begin(step, request));
        if (earlier is not { Run.IsOpen: false } || !turn.Namespace.IsGlobal) return;
        Takeover.ReportAgain(turn.Begin(earlier).Core);
        await turn.CommitAsync();
    }

    private async Task<RunErrandReceipt> RunAsync(RunErrand errand, long clockSkew)
    {
        var (target, letter) = (await namespaces.LocateAsync(errand.Target), Letter.Parser.ParseFrom(errand.Letter));
        var (sender, record) =
            (WorkflowExecution.Parser.ParseFrom(errand.Sender), RunRecord.Parser.ParseFrom(errand.SenderRecord));
        var @event = HistoryEvent.Parser.ParseFrom(errand.Event);
        var outcome = new ChainOutcome(record.FirstRunId, sender, @event);
        switch (letter.Errand)
        {
            case Errand.StartChild or Errand.FindChild:
                return await ReachChildAsync(target, letter, @event, step => ChildStart.Begin(step, sender, record, @event));
            case Errand.Signal or Errand.RequestCancel:
                await ReachOtherAsync(target.Namespace, sender, letter, @event, Micros.Of(@event.EventTime) - clockSkew);
                break;
            case Errand.ReportToParent:
                // To the current run, which after a reset is not the one that started the child.
                await runs.ApplyAsync(target, step => ChildReports.Ended(step, record.ParentInitiatedEventId, outcome));
                break;
            case Errand.ReportToSchedule:
                var status = (WorkflowExecutionStatus)record.Status;
                await schedules.ApplyAsync(
                    target.Namespace, letter.Target, (s, context) => ScheduleReports.Ended(s, outcome, status, context));
                break;
            default:
                throw new InvalidOperationException($"A run has no errand {letter.Errand}.");
        }

        return new();
    }

    private async Task ReachOtherAsync(
        Namespace space, WorkflowExecution sender, Letter letter, HistoryEvent initiated, long sentAt)
    {
        var address = RunAddress.Of(space, letter.Target, ExternalRequests.Target(initiated).RunId);
        using var visit = runs.Visit(space, letter.Target);
        using var turn = await visit.TakeTurnAsync();
        var target = await turn.RequireAsync(address.RunId);

        // If the target has continued as new since the signal was sent, an earlier run may have had it already. The time of
        // sending is known here, so the search needs no index and has no bound, unlike that for a client's signal.
        var run = target.Run;
        while (run.Record is { PreviousRunId: not "" } record
            && record.StartedAt >= sentAt
            && await turn.FindAsync(Guid.Parse(record.PreviousRunId)) is { } earlier)
        {
            run = earlier.Run;
            if (WorkflowSignals.HasReceived(run, IncomingRequests.RequestId(letter.RunId, initiated))) return;
        }

        turn.Apply(target, step => IncomingRequests.Receive(step, sender, letter.RunId, initiated));
        await turn.CommitAsync();
    }

    private async Task<RunErrandReceipt> ReachChildAsync(
        RunAddress target, Letter letter, HistoryEvent initiated, Action<Step> begin)
    {
        var request = ChildStart.Request(initiated.StartChildWorkflowExecutionInitiatedEventAttributes);
        using var visit = runs.Visit(target.Namespace, target.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var existing = letter.Errand == Errand.FindChild
            ? await turn.FindChainAsync(letter.RunId) ?? throw RefusalException.NotFound("The child has been deleted.")
            : await turn.StartOnceAsync(letter.RunId, request, begin);
        if (existing is not { Run: { IsOpen: false } child })
        {
            return request.Header is { } header ? new() { Header = header.ToByteString() } : new();
        }

        var closing = await history.ReadEventAsync(child.Id, existing.Tail, child.Record.LastEventId);
        return new() { LastRun = child.Execution.ToByteString(), ClosingEvent = closing.ToByteString() };
    }
}
