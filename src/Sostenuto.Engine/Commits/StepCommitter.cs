using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Commits;

/// <summary>Finishes the steps of a turn, commits them once, and only then acts on them.</summary>
internal sealed class StepCommitter(
    GroupCommitter committer,
    ShardLeases shards,
    TaskQueues queues,
    WakeupScheduler wakeups,
    EngineSettings settings,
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
            await committer.CommitAsync(new(slot.Workflow, slot.Shard, shards.RequireEpoch(slot.Shard), writes));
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

            handoffs.Cancel();
            throw;
        }

        foreach (var write in writes)
        {
            wakeups.Committed(slot.Workflow, write);
            queues.Committed(slot.Workflow, write);
        }

        handoffs.Deliver();
        if (writes.Exists(write => write.History.Any(batch => batch.Data.Length > settings.LargeEventBytes)))
        {
            WarnOfLargeEvents(steps);
        }
    }

    private void WarnOfLargeEvents(IReadOnlyList<RunStep> steps)
    {
        foreach (var step in steps.Select(step => step.Core))
        {
            foreach (var @event in step.Events.Where(e => e.CalculateSize() > settings.LargeEventBytes))
            {
                logger.LargeEvent(step.Run.Id, @event.EventType, @event.CalculateSize(), step.Limits.PayloadBytes);
            }
        }
    }
}
