using BitFaster.Caching.Lru;
using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Handoffs;

/// <summary>What a task queue asks of the run that has offered a task, on whichever node that run is.</summary>
internal sealed class OfferingRuns
{
    private const int MostRememberedStarts = 10_000;

    // By the id of each recent start of an activity. Word that it was abandoned may come before it.
    private readonly ConcurrentLru<string, TaskCompletionSource<IReadOnlyList<TaskClaim>>> _starts = new(MostRememberedStarts);
    private readonly NamespaceRegistry _namespaces;
    private readonly WorkflowRuns _runs;
    private readonly HistoryReader _history;
    private readonly UndeliveredActivities _undelivered;
    private readonly Router _router;

    public OfferingRuns(
        NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history, UndeliveredActivities undelivered, Router router)
    {
        (_namespaces, _runs, _history, _undelivered, _router) = (namespaces, runs, history, undelivered, router);

        // A deposed owner would not know of a later offer, and its queue would forget that for good.
        router.Serve<StartTask, TaskStart>(Manner.Confirmed, (request, _) => StartAsync(request));
        router.Serve<AbandonStart>(Manner.Repeatable, request =>
        {
            _ = ReleaseOnceStartedAsync(request.Id);
            return Task.CompletedTask;
        });
        router.Serve<LeaveStickyQueue>(Manner.Repeatable, request => ApplyAsync(request.Run, step =>
        {
            if (WorkflowTaskScheduling.IsSticky(step.Run, request.Queue)) WorkflowTaskScheduling.LeaveStickyQueue(step);
        }));
        router.Serve<ReleaseAttempts>(Manner.Confirmed | Manner.Repeatable, request => ApplyAsync(request.Run, step =>
        {
            foreach (var (eventId, ticket) in request.TicketsByScheduledEventId)
            {
                ActivityAttempts.Release(step, new(step.Run.Workflow, step.Run.Id, eventId, ticket));
            }
        }));
    }

    /// <summary>Returns null if the offer no longer stands.</summary>
    public async Task<Assignment?> StartAsync(Poll poll, BacklogTask task)
    {
        var workflowId = task.Workflow.WorkflowId;
        try
        {
            // A start that is committed shows that the run is ours. Any other outcome must be confirmed, by the longer way.
            var draft = !_router.Owns(workflowId) ? null : await _runs.StepAsync(
                new(poll.Namespace, workflowId, task.RunId), step => TaskDraft.Accept(step, task.Offer, poll.Identity));
            if (draft is not null || _router.IsAlone) return draft;
        }
        catch (Exception failure) when (!_router.IsAlone && failure is ShardLostException or RefusalException)
        {
            // The shard has moved, or may have.
        }

        var request = new StartTask { Task = task.ToMessage(), Worker = poll.Identity, Id = Guid.NewGuid().ToString("N") };
        try
        {
            var start = await _router.CallAsync<StartTask, TaskStart>(workflowId, request);
            return start.HasTask ? new PackedTask(start.Task) : null;
        }
        catch (StoreUnavailableException) when (task.Offer.Kind == TaskKind.Activity)
        {
            _undelivered.Insist(workflowId, new AbandonStart { Id = request.Id });
            throw;
        }
    }

    public Task LeaveStickyQueueAsync(BacklogTask task) => _router.CallAsync(
        task.Workflow.WorkflowId,
        new LeaveStickyQueue { Run = RunAddress.NameOf(task.Workflow, task.RunId), Queue = task.Offer.Queue });

    private async Task ApplyAsync(RunName run, Action<Step> input) =>
        await _runs.ApplyAsync(await _namespaces.LocateAsync(run), input);

    private TaskCompletionSource<IReadOnlyList<TaskClaim>> AttemptsOf(string startId) => _starts.GetOrAdd(startId, _ => new());

    private async Task ReleaseOnceStartedAsync(string startId) => _undelivered.Release(await AttemptsOf(startId).Task);

    private async Task<TaskStart> StartAsync(StartTask request)
    {
        var address = await _namespaces.LocateAsync(request.Task.Run);
        var draft = await _runs.StepAsync(address, step => TaskDraft.Accept(step, request.Task.ToOffer(), request.Worker));
        if (draft is { Attempts: [_, ..] attempts }) AttemptsOf(request.Id).TrySetResult(attempts);
        try
        {
            return draft is null ? new() : new() { Task = await draft.PackAsync(_history) };
        }
        catch
        {
            _undelivered.Release(draft?.Attempts ?? []);
            throw;
        }
    }
}
