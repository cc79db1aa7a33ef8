using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.TimeSkipping;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Commits;

/// <summary>Finishes the steps of a turn, commits them once, and only then acts on them.</summary>
internal sealed class StepCommitter(
    GroupCommitter committer,
    ShardLeases shards,
    TaskQueues queues,
    WakeupScheduler wakeups,
    SizeWarnings warnings,
    Workload? workload,
    ILogger logger)
{
    public async Task CommitAsync(WorkflowSlot slot, IReadOnlyList<RunStep> steps)
    {
        var handoffs = new Handoffs(queues);
        var writes = new List<RunWrite>(steps.Count);
        try
        {
            foreach (var step in steps)
            {
                handoffs.MatchWaitingPollers(step);
                if (step.Finish() is { } write) writes.Add(write);
            }

            if (writes.Count == 0) return;
            await StoreAsync(slot, writes, steps);
        }
        catch
        {
            handoffs.Cancel();
            throw;
        }

        handoffs.Deliver();
        foreach (var step in steps) warnings.Check(step.Core, writes);
    }

    /// <summary>Commits a change that is not the step of a run.</summary>
    public Task CommitAsync(WorkflowSlot slot, RunWrite write) => StoreAsync(slot, [write], []);

    private async Task StoreAsync(WorkflowSlot slot, List<RunWrite> writes, IReadOnlyList<RunStep> steps)
    {
        workload?.BeginCommit(steps);
        try
        {
            await committer.CommitAsync(new(slot.Workflow, slot.Shard, shards.RequireEpoch(slot.Shard), writes));
            foreach (var write in writes)
            {
                wakeups.Committed(slot.Workflow, write);
                queues.Committed(slot.Workflow, write);
            }
        }
        catch (Exception failure)
        {
            if (failure is ShardLostException && shards.Lose(slot.Shard)) logger.ShardLost(slot.Shard);

            // The commit may have gone through, so whatever it would have put in memory must be looked for in the store.
            foreach (var write in writes)
            {
                wakeups.Doubt(write);
                queues.Doubt(slot.Workflow, write);
            }

            throw;
        }
        finally
        {
            workload?.EndCommit();
        }
    }
}
