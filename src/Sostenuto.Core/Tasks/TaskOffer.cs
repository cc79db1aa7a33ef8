namespace Sostenuto.Core.Tasks;

/// <summary>These numbers are stored.</summary>
internal enum TaskKind
{
    Workflow = 1,
    Activity = 2,
}

/// <summary>A task that a run has made available to the workers of a queue.</summary>
internal readonly record struct TaskOffer(
    TaskKind Kind, string Queue, TaskRank Rank, long OfferedAt, long Number, long ScheduledEventId)
{
    public static TaskOffer Of(TaskKind kind, Offer offer, long scheduledEventId) =>
        new(kind, offer.Queue, TaskRank.Of(offer), offer.OfferedAt, offer.Number, scheduledEventId);
}
