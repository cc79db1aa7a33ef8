using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.WorkflowTasks;

/// <summary>The calls with which a worker takes workflow tasks and hands them back.</summary>
internal sealed class WorkflowTaskCalls(
    NamespaceRegistry namespaces, WorkflowRuns runs, Polls polls, TaskQueues queues, HistoryReader history)
{
    public async Task<PollWorkflowTaskQueueResponse> PollAsync(PollWorkflowTaskQueueRequest request, Caller caller)
    {
        var poll = Poll.Of(namespaces.Require(request.Namespace), request);
        var (task, scaling) = await polls.WaitAsync(poll, caller.Patience);
        // SDKs recognise an empty poll by its being equal to the default message.
        if (task is not WorkflowTaskDraft draft) return new();
        var response = await draft.CompleteAsync(history, poll.Namespace.Limits);
        response.PollerScalingDecision = scaling;
        response.BacklogCountHint = queues.Find(poll.Queue)?.BacklogHint ?? 0;
        return response;
    }

    public async Task<RespondWorkflowTaskCompletedResponse> CompleteAsync(RespondWorkflowTaskCompletedRequest request)
    {
        var (address, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.WorkflowTask);
        var response = new RespondWorkflowTaskCompletedResponse();
        WorkflowTaskDraft? nextTask;
        using (var visit = runs.Visit(address.Namespace, address.WorkflowId))
        using (var turn = await visit.TakeTurnAsync())
        {
            var (step, reply) = turn.Apply(
                await turn.RequireAsync(address.RunId), begun => WorkflowTaskCompletion.Complete(begun.Core, claim, request));
            // Taken before the commit, which would send the queries that are still held along with the next task.
            var answers = reply.Refusal is null ? step.Queries.TakeAnswered(request.QueryResults) : [];
            nextTask = WorkflowTaskDraft.Of(step, reply.NextTask);
            response.ResetHistoryEventId = reply.ResetHistoryEventId;
            response.ActivityTasks.Add(StartEagerly(step, reply.EagerOffers, request.Identity));
            await turn.CommitAsync();

            if (reply.Refusal is not null) throw reply.Refusal;
            foreach (var (query, result) in answers) query.TrySetResult(result);
        }

        if (nextTask is not null) response.WorkflowTask = await nextTask.CompleteAsync(history, address.Namespace.Limits);
        return response;
    }

    public async Task<RespondWorkflowTaskFailedResponse> FailAsync(RespondWorkflowTaskFailedRequest request)
    {
        var (address, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.WorkflowTask);
        await runs.ApplyAsync(address, step => WorkflowTaskFailures.Report(step, claim, request));
        return new();
    }

    public async Task<ResetStickyTaskQueueResponse> ResetStickyQueueAsync(ResetStickyTaskQueueRequest request)
    {
        await runs.ApplyAsync(namespaces.Locate(request.Namespace, request.Execution), WorkflowTaskScheduling.LeaveStickyQueue);
        return new();
    }

    public async Task<ShutdownWorkerResponse> ShutdownWorkerAsync(ShutdownWorkerRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        Require.OptionalName(request.WorkerInstanceKey, "worker_instance_key", space.Limits);
        polls.Depart(space, request.WorkerInstanceKey);

        // What waits for this worker alone goes to the others now, and not after the sticky timeout.
        var stranded = queues.Find(new(space.Id, TaskKind.Workflow, request.StickyTaskQueue))?.Abandon() ?? [];
        await Task.WhenAll(stranded.Select(task => runs.ApplyAsync(new(space, task.Workflow.WorkflowId, task.RunId), step =>
        {
            if (WorkflowTaskScheduling.IsSticky(step.Run, request.StickyTaskQueue)) WorkflowTaskScheduling.LeaveStickyQueue(step);
        })));
        return new();
    }

    /// <summary>An activity that its queue's limit holds back stays offered, like one that was not asked for eagerly.</summary>
    private IEnumerable<PollActivityTaskQueueResponse> StartEagerly(RunStep step, IEnumerable<TaskOffer> offers, string worker) =>
        offers
            .Where(offer => queues.AllowsEager(QueueKey.Of(step.Core.Run.Workflow, offer), offer.Rank))
            .Select(offer => ActivityAttempts.Accept(step.Core, offer, worker)?.With(step.Tail[offer.ScheduledEventId]))
            .OfType<PollActivityTaskQueueResponse>();
}
