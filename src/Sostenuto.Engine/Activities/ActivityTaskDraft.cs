using Sostenuto.Core.Activities;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Activities;

/// <summary>An activity task that lacks only its input, which is read after the commit and outside the turn.</summary>
internal sealed record ActivityTaskDraft(StartedActivity Task, HistoryTail Tail) : Assignment
{
    public static ActivityTaskDraft? Of(RunStep step, StartedActivity? task) =>
        task is null ? null : new(task, step.Tail);

    public async ValueTask<PollActivityTaskQueueResponse> CompleteAsync(HistoryReader history) =>
        Task.With(await history.ReadEventAsync(Task.Claim.RunId, Tail, Task.Claim.ScheduledEventId));
}
