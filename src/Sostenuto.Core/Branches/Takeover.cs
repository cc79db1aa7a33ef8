using Sostenuto.Core.Outbox;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Branches;

/// <summary>What the active cluster does about the state in which another cluster has left a run or a schedule.</summary>
internal static class Takeover
{
    private const string Reason = "Another run of this workflow id has won after a failover.";

    /// <summary>Whether the run is open although it is not its workflow's current one.</summary>
    public static bool IsOutranked(Run run, Run? current) => run.IsOpen && run != current;

    /// <summary>Comes first in a wake-up.</summary>
    public static void Settle(Step step, Run? current)
    {
        var run = step.Run;
        if (IsOutranked(run, current)) End(step, current);
        else if (run.Bookkeeping.AwaitsTakeover && run == current) Resume(step);

        // While it led up to the current run, a copy with a higher version was passed over, which may still be open elsewhere.
        step.Insists = run.Bookkeeping.AwaitsTakeover && run != current;
        run.Bookkeeping.AwaitsTakeover = false;
    }

    /// <summary>
    /// A parent and its child are replicated apart, so a forced failover may lose either one's half of an exchange.
    /// The letter starts a child that was lost, and brings back the outcome of one whose report was.
    /// </summary>
    public static void AskAfterChildren(Step step)
    {
        var run = step.Run;
        var asked = run.Outbox.All.Select(letter => letter.EventId).ToHashSet();
        foreach (var child in run.Children.Keys.Except(asked).Order().Select(id => run.Children[id]))
        {
            run.Outbox.Post(Errand.StartChild, child.WorkflowId, step.Now, child.InitiatedEventId, child.FirstRunId);
        }
    }

    /// <inheritdoc cref="AskAfterChildren"/>
    public static void AskAfterRuns(ScheduleMachine schedule, long now)
    {
        foreach (var action in schedule.Record.Running.Where(a => !schedule.Outbox.All.Any(letter => letter.RunId == a.RunId)))
        {
            schedule.Outbox.Post(Errand.StartScheduledRun, action.WorkflowId, now, runId: action.RunId);
        }
    }

    /// <summary>For the last run of a chain, whose report may have gone to a branch that has lost.</summary>
    public static void ReportAgain(Step step)
    {
        if (step.Run is { IsOpen: false, Record.NextRunId: "", Outbox.Count: 0 }) RunClosing.Report(step);
    }

    private static void Resume(Step step)
    {
        ReportAgain(step);
        AskAfterChildren(step);
        if (step.Run.WorkflowTask is not { StartedEventId: > 0 } task) return;

        // Its worker answers to the other cluster, if at all.
        WorkflowTaskFailures.Fail(
            step, task, WorkflowTaskFailedCause.FailoverCloseCommand, failure: null, RunClosing.ServerIdentity);
        WorkflowTaskScheduling.Retry(step, task);
    }

    private static void End(Step step, Run? winner)
    {
        step.Run.Outbox.Clear();
        step.Run.Bookkeeping.WasOutranked = true;
        if (winner?.Record.FirstRunId == step.Run.Record.FirstRunId) RunClosing.Supersede(step, Reason);
        else RunClosing.Terminate(step, Reason);
    }
}
