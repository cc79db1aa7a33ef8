using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Storage;

/// <summary>A task that found no waiting poller. Its row lives exactly as long as the run's offer stands.</summary>
internal sealed record BacklogTask(WorkflowKey Workflow, Guid RunId, TaskOffer Offer) : IComparable<BacklogTask>
{
    public int CompareTo(BacklogTask? other) =>
        other is null
            ? 1
            : (Offer.OfferedAt, RunId, Offer.Number).CompareTo((other.Offer.OfferedAt, other.RunId, other.Offer.Number));
}

/// <summary>How many tasks wait at one priority of a queue, since when the oldest has, and how many of them are recent.</summary>
internal sealed record BacklogSize(int Priority, long Count, long OldestOfferedAt, long Recent);
