using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Handoffs;

internal static class TaskOffers
{
    /// <summary>A copy, so the step may change its offers meanwhile. Most steps have one or none, and need no grouping.</summary>
    public static List<TaskOffer>[] ByQueue(IReadOnlyList<TaskOffer> offers) => offers switch
    {
        [] => [],
        [var only] => [[only]],
        _ => [.. offers.GroupBy(offer => (offer.Kind, offer.Queue)).Select(ofQueue => ofQueue.ToList())],
    };
}
