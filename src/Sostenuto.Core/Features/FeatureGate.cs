using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Features;

/// <summary>A node or a remote cluster, such as "cluster west", with the names of the features that it can handle.</summary>
internal sealed record FeatureSupport(string Party, IReadOnlyCollection<string> Features);

/// <summary>Lets a namespace use a feature only if every party that may come to hold its data can handle the feature.</summary>
/// <param name="parties">Is asked only when a feature is, so a step that uses none pays nothing.</param>
internal sealed class FeatureGate(Func<IEnumerable<FeatureSupport>> parties)
{
    public static FeatureGate Open { get; } = new(() => []);

    /// <summary>For work that has another way to go without the feature.</summary>
    public bool Allows(Feature feature) => Lacking(feature).Count == 0;

    /// <exception cref="RefusalException">FAILED_PRECONDITION, with the feature and all that must be upgraded.</exception>
    public void Require(Feature feature)
    {
        if (Lacking(feature) is not [_, ..] lacking) return;
        throw RefusalException.Unmet(
            $"The feature {feature.Name} ({feature.Description}) cannot be used until {string.Join(" and ", lacking)} "
            + $"{(lacking.Count == 1 ? "has" : "have")} been upgraded.");
    }

    private List<string> Lacking(Feature feature) =>
        [.. parties().Where(party => !party.Features.Contains(feature.Name)).Select(party => party.Party).Distinct()];
}
