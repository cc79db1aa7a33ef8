using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Handoffs;

/// <summary>
/// Starts tasks for waiting pollers in the very step that schedules them, which saves a backlog row and a commit.
/// </summary>
internal sealed class StepHandoffs(PollerClaims claims)
{
    private readonly List<(ClaimedPoller Poller, Assignment Task)> _made = [];

    public async ValueTask MatchWaitingPollersAsync(RunStep step)
    {
        // The sticky queue comes first, because leaving it offers the task on the normal one.
        if (FindSticky(step.Core) is { } sticky && !await MatchAsync(step, [sticky]))
        {
            WorkflowTaskScheduling.LeaveStickyQueue(step.Core);
        }

        foreach (var offers in TaskOffers.ByQueue(step.Core.Offered))
        {
            if (!IsSticky(step.Core.Run, offers[0])) await MatchAsync(step, offers);
        }
    }

    public void Deliver()
    {
        foreach (var (poller, task) in _made) poller.Give(task);
    }

    public void Cancel()
    {
        foreach (var (poller, _) in _made) poller.Give(new WaitAgain());
    }

    private static bool IsSticky(Run run, TaskOffer offer) =>
        offer.Kind == TaskKind.Workflow && WorkflowTaskScheduling.IsSticky(run, offer.Queue);

    private static TaskOffer? FindSticky(Step step)
    {
        foreach (var offer in step.Offered)
        {
            if (IsSticky(step.Run, offer)) return offer;
        }

        return null;
    }

    /// <summary>Returns whether a worker attends to the queue.</summary>
    private async ValueTask<bool> MatchAsync(RunStep step, List<TaskOffer> offers)
    {
        var (isAttended, pollers) = await claims.ClaimAsync(QueueKey.Of(step.Core.Run.Workflow, offers[0]), offers);

        // All are noted before any is accepted, so that none is left waiting if that fails.
        var first = _made.Count;
        foreach (var poller in pollers) _made.Add((poller, new WaitAgain()));
        for (var index = 0; index < pollers.Count; index++)
        {
            var poller = pollers[index];
            if (TaskDraft.Accept(step, offers[poller.Index], poller.Worker) is { } task) _made[first + index] = (poller, task);
        }

        return isAttended;
    }
}
