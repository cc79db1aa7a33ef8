using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Handoffs;

/// <summary>Queues and tasks as they travel between nodes.</summary>
internal static class TaskMessages
{
    public static QueueName ToMessage(this QueueKey queue) =>
        new() { NamespaceId = $"{queue.NamespaceId}", Kind = (int)queue.Kind, Name = queue.Name };

    public static QueueKey ToKey(this QueueName queue) => new(Guid.Parse(queue.NamespaceId), (TaskKind)queue.Kind, queue.Name);

    public static OfferedTask ToMessage(this TaskOffer offer) => new()
    {
        Kind = (int)offer.Kind,
        Queue = offer.Queue,
        Priority = offer.Rank.Priority,
        FairnessKey = offer.Rank.FairnessKey,
        Weight = offer.Rank.Weight,
        OfferedAt = offer.OfferedAt,
        Number = offer.Number,
        ScheduledEventId = offer.ScheduledEventId,
    };

    public static TaskOffer ToOffer(this OfferedTask task) => new(
        (TaskKind)task.Kind,
        task.Queue,
        new(task.Priority, task.FairnessKey, task.Weight),
        task.OfferedAt,
        task.Number,
        task.ScheduledEventId);

    public static OfferedTask ToMessage(this BacklogTask task)
    {
        var message = task.Offer.ToMessage();
        message.Run = RunAddress.NameOf(task.Workflow, task.RunId);
        return message;
    }

    public static BacklogTask ToBacklogTask(this OfferedTask task) =>
        new(new(Guid.Parse(task.Run.NamespaceId), task.Run.WorkflowId), Guid.Parse(task.Run.RunId), task.ToOffer());
}
