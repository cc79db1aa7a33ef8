using Temporalio.Common;
using Temporalio.Worker;

namespace Sostenuto.Tests.Faults.Checking;

/// <summary>What the histories must show by themselves.</summary>
internal static class HistoryRules
{
    public static IEnumerable<string> OneOpenRun(IEnumerable<RunHistory> runs) =>
        from sameId in runs.GroupBy(run => run.WorkflowId)
        let inOrder = sameId.OrderBy(run => run.StartedAt).ToList()
        from pair in inOrder.Zip(inOrder.Skip(1))
        where pair.Second.StartedAt < pair.First.ClosedAt
        select $"{pair.Second} started at {pair.Second.StartedAt:O}, while run {pair.First.RunId} was open.";

    public static IEnumerable<string> Gapless(RunHistory run) =>
        run.Events.Index()
            .Where(at => at.Item.EventId != at.Index + 1
                || (at.Item.EventType == EventType.WorkflowExecutionStarted) != (at.Index == 0)
                || (RunHistory.IsClosing(at.Item) && at.Index != run.Events.Count - 1))
            .Take(1)
            .Select(at => $"{run} has {at.Item.EventType} with id {at.Item.EventId} in place {at.Index + 1}.");

    public static IEnumerable<string> Finishes(IEnumerable<RunHistory> runs) =>
        from run in runs
        where run.Events[^1].EventType != EventType.WorkflowExecutionCompleted
        select $"{run} ends with {run.Events[^1].EventType}, event {run.Events[^1].EventId}.";

    public static async Task<IEnumerable<string>> ReplaysAsync(
        IEnumerable<RunHistory> runs, IEnumerable<WorkflowDefinition> workflows)
    {
        var options = new WorkflowReplayerOptions { DebugMode = true, DisableWorkflowTracingEventListener = true };
        foreach (var workflow in workflows) options.AddWorkflow(workflow);
        // The replayer gives up altogether on a history that is malformed or has no task. Those break other rules.
        var histories = runs
            .Where(run => !Gapless(run).Any() && run.Events.Any(e => e.EventType == EventType.WorkflowTaskCompleted))
            .Select(run => new WorkflowHistory(run.WorkflowId, run.Events))
            .ToList();
        var results = (await new WorkflowReplayer(options).ReplayWorkflowsAsync(histories)).ToList();
        return results.Count != histories.Count
            ? [$"Only {results.Count} of {histories.Count} histories were replayed."]
            : results.Where(r => r.ReplayFailure is not null).Select(r => $"{r.History.Id}: {r.ReplayFailure.Message}");
    }
}
