using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.WorkflowTasks;

internal sealed record WorkflowTaskDraft(Guid RunId, StartedWorkflowTask Task, HistoryTail Tail, int PageEvents) : TaskDraft
{
    public static WorkflowTaskDraft? Of(RunStep step, StartedWorkflowTask? task)
    {
        if (task is null) return null;
        step.Queries.AttachTo(task.Response);
        return new(step.Core.Run.Id, task, step.Tail, step.Core.Limits.HistoryPageEvents);
    }

    public async ValueTask<PollWorkflowTaskQueueResponse> CompleteAsync(HistoryReader history)
    {
        var response = Task.Response;
        (response.History, response.NextPageToken) =
            await history.ReadPageAsync(RunId, Tail, Task.FirstEventId, Task.LastEventId, Task.TransientEvents, PageEvents);
        return response;
    }

    public override async ValueTask<ByteString> PackAsync(HistoryReader history) => (await CompleteAsync(history)).ToByteString();
}
