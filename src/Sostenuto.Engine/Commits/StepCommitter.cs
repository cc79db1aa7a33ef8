using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Handoffs;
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
    PollerClaims claims,
    OfferNews offers,
    WakeupScheduler wakeups,
    SizeWarnings warnings,
    Workload? workload,
    ILogger logger)
{
    public async Task CommitAsync(WorkflowSlot slot, ShardLease lease, IReadOnlyList<RunStep> steps)
    {
        var handoffs = new StepHandoffs(claims);
        var writes = new List<RunWrite>(steps.Count);
        try
        {
            foreach (var step in steps)
            {
                await handoffs.MatchWaitingPollersAsync(step);
                if (step.Finish() is { } write) writes.Add(write);
            }

            if (writes.Count == 0) return;
            await StoreAsync(slot, lease, writes, steps);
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
    public Task CommitAsync(WorkflowSlot slot, ShardLease lease, RunWrite write) => StoreAsync(slot, lease, [write], []);

    private async Task StoreAsync(WorkflowSlot slot, ShardLease lease, List<RunWrite> writes, IReadOnlyList<RunStep> steps)
    {
        workload?.BeginCommit(steps);
        try
        {
            var began = shards.Moment();
            await committer.CommitAsync(new(slot.Workflow, lease.Shard, lease.Epoch, writes));
            lease.Confirm(began);
            foreach (var write in writes)
            {
                wakeups.Committed(slot.Workflow, write);
                offers.Committed(slot.Workflow, write);
            }
        }
        catch (Exception failure)
        {
            if (failure is ShardLostException && shards.Lose(lease) && !shards.AreShared) logger.ShardLost(lease.Shard);

            // A commit that is in doubt may yet be on its way to a shared store. Only taking the shard again settles it.
            if (failure is StoreUnavailableException && shards.AreShared) shards.Lose(lease);

            // The commit may have gone through, so whatever it would have put in memory must be looked for in the store.
            foreach (var write in writes)
            {
                wakeups.Doubt(write);
                offers.Doubt(slot.Workflow, write);
            }

            throw;
        }
        finally
        {
            workload?.EndCommit();
        }
    }
}
