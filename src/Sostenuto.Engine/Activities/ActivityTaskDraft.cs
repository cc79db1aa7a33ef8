using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Activities;

internal sealed record ActivityTaskDraft(StartedActivity Task, HistoryTail Tail) : TaskDraft
{
    public override IReadOnlyList<TaskClaim> Attempts => [Task.Claim];

    public static ActivityTaskDraft? Of(RunStep step, StartedActivity? task) =>
        task is null ? null : new(task, step.Tail);

    public async ValueTask<PollActivityTaskQueueResponse> CompleteAsync(HistoryReader history) =>
        Task.With(await history.ReadEventAsync(Task.Claim.RunId, Tail, Task.Claim.ScheduledEventId));

    public override async ValueTask<ByteString> PackAsync(HistoryReader history) => (await CompleteAsync(history)).ToByteString();
}
