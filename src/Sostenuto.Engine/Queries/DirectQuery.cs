using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Workflows;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine.Queries;

/// <summary>A query as a task of its own, in the two forms that it may take, built while the run's turn is held.</summary>
/// <param name="Query">What is asked, and where the answer goes.</param>
/// <param name="Normal">For any worker: it carries the whole history.</param>
/// <param name="Sticky">For the worker that has the workflow in memory, if there is one: it carries none.</param>
/// <param name="StickyTimeout">How long that worker has to answer.</param>
internal sealed record DirectQuery(PendingQuery Query, QueuedQuery Normal, QueuedQuery? Sticky, TimeSpan StickyTimeout)
{
    public static DirectQuery Of(LoadedRun loaded, PendingQuery query, Limits limits)
    {
        var run = loaded.Run;
        var delivery = run.TaskDelivery;
        var sticky = delivery.StickyQueue.Length > 0
            ? Form(delivery.StickyQueue, firstEventId: run.Record.LastEventId + 1)
            : null;
        return new(
            query,
            Form(run.Record.TaskQueue, firstEventId: 1),
            sticky,
            TimeSpan.FromMicroseconds(delivery.StickyTimeoutMicros));

        QueuedQuery Form(string queue, long firstEventId)
        {
            var token = TaskTokens.Issue(TaskToken.Types.Purpose.QueryTask, run, scheduledEventId: 0, query.Id);
            var response = WorkflowTaskStart.Envelope(run, token);
            response.Query = query.Query;
            var task = new StartedWorkflowTask(response, firstEventId, run.Record.LastEventId, []);
            var key = new QueueKey(run.Workflow.NamespaceId, TaskKind.Workflow, queue);
            return new(key, new(run.Id, task, loaded.Tail, limits.HistoryPageEvents));
        }
    }
}

internal sealed record QueuedQuery(QueueKey Queue, WorkflowTaskDraft Task);
