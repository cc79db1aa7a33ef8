using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Workflows;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine.Dispatch;

/// <summary>
/// Starts tasks for waiting pollers in the very step that schedules them, which saves a backlog row and a commit.
/// </summary>
internal sealed class Handoffs(TaskQueues queues)
{
    private readonly List<Poller> _pollers = [];
    private readonly List<Assignment> _tasks = [];

    public static Assignment? Accept(RunStep step, TaskOffer offer, string worker) => offer.Kind == TaskKind.Workflow
        ? WorkflowTaskDraft.Of(step, WorkflowTaskStart.Accept(step.Core, offer, worker))
        : ActivityTaskDraft.Of(step, ActivityAttempts.Accept(step.Core, offer, worker));

    public void MatchWaitingPollers(RunStep step)
    {
        if (step.Core.Offered.Count == 0) return;
        var run = step.Core.Run;
        if (step.Core.Offered.Any(offer => IsStrandedOnStickyQueue(run, offer)))
        {
            WorkflowTaskScheduling.LeaveStickyQueue(step.Core);
        }

        foreach (var offer in step.Core.Offered.ToArray())
        {
            if (queues.Find(QueueKey.Of(run.Workflow, offer)) is not { } queue) continue;
            if (queue.Claim(offer.Rank) is not { } poller) continue;
            queue.Traffic.Started(offer);
            _pollers.Add(poller);
            _tasks.Add(Accept(step, offer, poller.Poll.Identity) ?? new WaitAgain());
        }
    }

    public void Deliver()
    {
        for (var i = 0; i < _pollers.Count; i++) _pollers[i].SetResult(_tasks[i]);
    }

    public void Cancel()
    {
        foreach (var poller in _pollers) poller.SetResult(new WaitAgain());
    }

    private bool IsStrandedOnStickyQueue(Run run, TaskOffer offer) =>
        offer.Kind == TaskKind.Workflow
        && WorkflowTaskScheduling.IsSticky(run, offer.Queue)
        && !queues.IsAttended(run.Workflow, offer.Queue);
}
