namespace Sostenuto.Engine.Storage;

/// <summary>Which runs had closed at one instant, by their places in the order of closes.</summary>
/// <param name="Last">No later place had been committed.</param>
/// <param name="Gaps">The earlier places that had not been either, which takes writers that overtake each other.</param>
internal sealed record CloseHorizon(long Last, IReadOnlyList<long> Gaps);
