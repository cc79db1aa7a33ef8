namespace Sostenuto.Core.Tasks;

/// <summary>
/// A task's standing in a backlog. The lower priority number goes first, and within a priority each fairness key gets
/// a share in proportion to its weight. Backlog rows are found by this, so how an offer maps to it is part of the stored format.
/// </summary>
internal readonly record struct TaskRank(int Priority, string FairnessKey, float Weight)
{
    public const int Priorities = 5;
    public const int DefaultPriority = 3;

    public static TaskRank Of(Offer offer) => new(
        offer.PriorityKey == 0 ? DefaultPriority : Math.Min(offer.PriorityKey, Priorities),
        offer.FairnessKey,
        offer.FairnessWeight > 0 ? Clamp(offer.FairnessWeight) : 1);

    public static float Clamp(float weight) => Math.Clamp(weight, 0.001f, 1_000);
}
