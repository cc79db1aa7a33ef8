using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.WorkflowTasks;

/// <summary>The calls with which a worker hands workflow tasks back.</summary>
internal sealed class WorkflowTaskCalls(
    NamespaceRegistry namespaces, WorkflowRuns runs, PollerClaims claims, HistoryReader history,
    UndeliveredActivities undelivered)
{
    public async Task<RespondWorkflowTaskCompletedResponse> CompleteAsync(RespondWorkflowTaskCompletedRequest request)
    {
        var (address, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.WorkflowTask);
        VersionedWorkers.Refuse(request);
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
            response.ActivityTasks.Add(await StartEagerlyAsync(step, reply.EagerOffers, request.Identity));
            await turn.CommitAsync();

            if (reply.Refusal is not null) throw reply.Refusal;
            foreach (var (query, result) in answers) query.TrySetResult(result);
        }

        try
        {
            if (nextTask is not null) response.WorkflowTask = await nextTask.CompleteAsync(history);
            return response;
        }
        catch
        {
            Undeliver(response);
            throw;
        }
    }

    /// <summary>Offers the eager activities of a reply again, because the reply will not reach its worker.</summary>
    public void Undeliver(RespondWorkflowTaskCompletedResponse response) => undelivered.Release(
        [.. response.ActivityTasks.Select(task => TaskTokens.Read(task.TaskToken, TaskToken.Types.Purpose.ActivityTask))]);

    public async Task<RespondWorkflowTaskFailedResponse> FailAsync(RespondWorkflowTaskFailedRequest request)
    {
        var (address, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.WorkflowTask);
        await runs.ApplyAsync(address, step => WorkflowTaskFailures.Report(step, claim, request));
        return new();
    }

    public async Task<ResetStickyTaskQueueResponse> ResetStickyQueueAsync(ResetStickyTaskQueueRequest request)
    {
        await runs.ApplyAsync(namespaces.Locate(request.Namespace, request.Execution), step =>
        {
            step.Run.RequireOpen();
            WorkflowTaskScheduling.LeaveStickyQueue(step);
        });
        return new();
    }

    /// <summary>An activity that its queue's limit holds back stays offered, like one that was not asked for eagerly.</summary>
    private async ValueTask<List<PollActivityTaskQueueResponse>> StartEagerlyAsync(
        RunStep step, IReadOnlyList<TaskOffer> offers, string worker)
    {
        List<PollActivityTaskQueueResponse> tasks = [];
        foreach (var ofQueue in TaskOffers.ByQueue(offers))
        {
            foreach (var offer in await claims.AllowEagerAsync(QueueKey.Of(step.Core.Run.Workflow, ofQueue[0]), ofQueue))
            {
                if (ActivityAttempts.Accept(step.Core, offer, worker) is not { } started) continue;
                tasks.Add(started.With(step.Tail[offer.ScheduledEventId]));
            }
        }

        return tasks;
    }
}
