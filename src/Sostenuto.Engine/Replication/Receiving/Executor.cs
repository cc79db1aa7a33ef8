using Sostenuto.Core.Branches;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Conflicts;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Applies a task on the node that owns its workflow or schedule. Applying it twice has the effect of once.</summary>
internal sealed class Executor(
    NamespaceSync sync,
    WorkflowRuns runs,
    HistoryReader history,
    RunFetcher fetcher,
    StrayKeeper strays,
    ScheduleCopies schedules)
{
    public void Open(Router router) => router.Serve<ApplyTask>(Manner.Repeatable, ApplyAsync);

    private async Task ApplyAsync(ApplyTask request)
    {
        var (source, task) = (request.Source, request.Task);
        var namespaceId = Require.Uuid(task.NamespaceId, "The task's namespace id");
        if (await sync.CatchUpAsync(source, namespaceId, task.FailoverVersion) is not { IsReplicated: true } space) return;
        await ((MachineKind)task.Kind switch
        {
            MachineKind.Workflow when task.Deletion is not null => DeleteAsync(space, task),
            MachineKind.Workflow => MergeAsync(space, source, task),
            MachineKind.Schedule => schedules.ApplyAsync(space, source, task),
            _ => throw RefusalException.Invalid($"The task is of an unknown kind, {task.Kind}."),
        });
    }

    private async Task MergeAsync(Namespace space, string source, ReplicationTask task)
    {
        using var visit = runs.Visit(space, task.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var current = await turn.FindAsync(runId: null);
        var (merge, shelf) = (new Merge(current?.Run), new RunShelf(turn, current, history));
        await shelf.AnswerAsync(
            merge.Plan(task.Runs), need => fetcher.FetchAsync(source, turn.Slot.Workflow, need.RunId, need.Known));
        await strays.KeepAsync(space, task.WorkflowId, merge.Strays);
        if (merge.Arrivals.Count == 0 && merge.Vanished.Count == 0) return;
        await turn.OverwriteAsync(() =>
        {
            List<RunWrite> writes = [.. merge.Vanished.Select(run => shelf[run.Id].Deletion())];
            writes.AddRange(merge.MerelyAbandoned.Select(run => shelf[run.Id].Next(Mirror.Abandon(run))));
            foreach (var arrival in merge.Arrivals)
            {
                var loaded = shelf[arrival.RunId];
                var outcome = Mirror.Apply(loaded.Run, arrival, merge, isLate: turn.Namespace.IsActive);
                writes.Add(loaded.Next(outcome) with
                {
                    History = [.. arrival.Image.History.Select(StoredImages.ToStored)],
                    ReplacesFrom = arrival.ReplacesFrom,
                });
            }

            return (writes, merge.Winner is { } winner ? shelf[winner] : null);
        });
    }

    private async Task DeleteAsync(Namespace space, ReplicationTask task)
    {
        using var visit = runs.Visit(space, task.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        if (await turn.FindAsync(Guid.Parse(task.Deletion.RunId)) is not { } loaded) return;
        var branch = VersionHistory.Of(loaded.Run.Head);
        if (Deletions.Holds(task, branch)) await turn.DeleteAsync(loaded, Deletions.Echo(space, task, branch));
    }
}
