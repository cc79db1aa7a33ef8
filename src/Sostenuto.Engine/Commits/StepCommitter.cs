using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Telemetry;
using Sostenuto.Engine.TimeSkipping;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Commits;

/// <summary>Finishes the steps of a turn, commits them once, and only then acts on them.</summary>
internal sealed class StepCommitter(
    GroupCommitter committer,
    TaskLog replication,
    ShardLeases shards,
    PollerClaims claims,
    OfferNews offers,
    WakeupScheduler wakeups,
    SizeWarnings warnings,
    Workload? workload,
    ILogger logger)
{
    public async Task CommitAsync(WorkflowSlot slot, ShardLease lease, Namespace space, List<RunStep> steps)
    {
        var handoffs = new StepHandoffs(claims);
        var writes = new List<RunWrite>(steps.Count);
        try
        {
            foreach (var step in steps)
            {
                if (step.Core.Offered.Count > 0) await handoffs.MatchWaitingPollersAsync(step);
                if (step.Finish() is { } write) writes.Add(write);
            }

            if (writes.Count == 0) return;
            var task = space.IsReplicated ? OutgoingTask.OfSteps(space, steps) : null;
            await StoreAsync(lease, new(slot.Workflow, lease.Shard, lease.Epoch, writes), task, steps);
        }
        catch
        {
            handoffs.Cancel();
            throw;
        }

        handoffs.Deliver();
        foreach (var step in steps)
        {
            warnings.Check(step.Core);
            Instruments.StepStored(space.Name, step.Core);
        }
    }

    /// <summary>Commits a change that is not the step of a run.</summary>
    public Task CommitAsync(
        WorkflowKey workflow, ShardLease lease, IReadOnlyList<RunWrite> writes, OutgoingTask? task, Guid? currentRunId = null) =>
        StoreAsync(lease, new(workflow, lease.Shard, lease.Epoch, writes) { CurrentRunId = currentRunId }, task, steps: []);

    private async Task StoreAsync(ShardLease lease, StepWrite step, OutgoingTask? task, IReadOnlyList<RunStep> steps)
    {
        // What the server does by itself, such as firing a timer, makes no trace.
        using var span = Activity.Current is null ? null : Instruments.Traces.StartActivity("commit");
        workload?.BeginCommit(steps);
        try
        {
            var began = shards.Moment();
            await (task is null ? committer.CommitAsync(step) : replication.CommitAsync(lease, step, task));
            lease.Confirm(began);
            foreach (var write in step.Runs)
            {
                wakeups.Committed(step.Workflow, write);
                offers.Committed(step.Workflow, write);
            }
        }
        catch (Exception failure)
        {
            if (failure is ShardLostException && shards.Lose(lease) && !shards.AreShared) logger.ShardLost(lease.Shard);

            // A commit that is in doubt may yet be on its way to a shared store. Only taking the shard again settles it.
            if (failure is StoreUnavailableException && shards.AreShared) shards.Lose(lease);

            // The commit may have gone through, so whatever it would have put in memory must be looked for in the store.
            foreach (var write in step.Runs)
            {
                wakeups.Doubt(write);
                offers.Doubt(step.Workflow, write);
            }

            throw;
        }
        finally
        {
            workload?.EndCommit();
        }
    }
}
