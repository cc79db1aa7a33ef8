using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.WorkflowTasks;

/// <summary>A workflow task that lacks only its history, which is read after the commit and outside the turn.</summary>
internal sealed record WorkflowTaskDraft(Guid RunId, StartedWorkflowTask Task, HistoryTail Tail) : Assignment
{
    public static WorkflowTaskDraft? Of(RunStep step, StartedWorkflowTask? task)
    {
        if (task is null) return null;
        step.Queries.AttachTo(task.Response);
        return new(step.Core.Run.Id, task, step.Tail);
    }

    public async ValueTask<PollWorkflowTaskQueueResponse> CompleteAsync(HistoryReader history, Limits limits)
    {
        var response = Task.Response;
        (response.History, response.NextPageToken) = await history.ReadPageAsync(
            RunId, Tail, Task.FirstEventId, Task.LastEventId, Task.TransientEvents, limits.HistoryPageEvents);
        return response;
    }
}
