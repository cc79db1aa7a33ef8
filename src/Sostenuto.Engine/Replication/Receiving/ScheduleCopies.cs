using Sostenuto.Core.Branches;
using Sostenuto.Core.Machines;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Applies the tasks of schedules.</summary>
internal sealed class ScheduleCopies(MachineSteps<ScheduleMachine> schedules, RunFetcher fetcher, StepCommitter committer)
{
    public async Task ApplyAsync(Namespace space, string source, ReplicationTask task)
    {
        var key = new WorkflowKey(space.Id, task.WorkflowId, MachineKind.Schedule);
        var hasComeLate = await schedules.InTurnAsync(space, task.WorkflowId, async (current, lease, stored) =>
        {
            var ours = stored is null ? null : schedules.Load(space, task.WorkflowId, stored);
            var image = task.Runs.LastOrDefault();
            if (image is { IsWhole: false }) image = await fetcher.FetchAsync(source, key, Guid.Parse(image.RunId), known: new());
            if (task.Deletion is not null && ours is not null && Deletions.Holds(task, ours.Branch) && !IsLater(ours, task))
            {
                await committer.CommitAsync(key, lease, [Delete(ours)], Deletions.Echo(space, task, ours.Branch));
            }
            else if (image is not null && Replace(space, key, ours, stored?.Revision ?? 0, image) is { } writes)
            {
                await committer.CommitAsync(key, lease, writes, task: null);
                return current.IsActive;
            }

            return false;
        });

        // Its runs may have reported before it knew of them.
        if (hasComeLate) await schedules.ApplyAsync(space, task.WorkflowId, (s, c) => Takeover.AskAfterRuns(s, c.Now));
    }

    /// <summary>Whether it was made under the same name after the one that was deleted.</summary>
    private static bool IsLater(Machine ours, ReplicationTask task) =>
        $"{ours.Id}" != task.Deletion.RunId && ours.Branch.End().Version == task.FailoverVersion;

    private static RunWrite Delete(Machine machine) => RunWrite.Deletion(machine.Id, machine.WakeAt);

    private RunWrite[]? Replace(Namespace space, WorkflowKey key, Machine? ours, long revision, RunImage image)
    {
        var stored = StoredImages.ToStored(image);
        if (schedules.Load(space, key.WorkflowId, stored).Supersede(ours, image) is not { } outcome) return null;
        if (ours?.Id == stored.RunId) return [RunWrite.Of(stored.RunId, revision + 1, stored.Head, outcome)];
        var creation = RunWrite.Of(stored.RunId, revision: 1, stored.Head, outcome);
        return ours is null ? [creation] : [Delete(ours), creation];
    }
}
