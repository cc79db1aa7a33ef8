namespace Sostenuto.Core.Features;

/// <summary>
/// Something that an earlier release cannot handle, and that is therefore refused while such a release shares the namespace.
/// To add a feature, declare it here, and call <see cref="FeatureGate.Require"/> before its first use is stored.
/// </summary>
internal sealed class Feature
{
    // This must come before the features, which add their names to it.
    private static readonly List<string> Declared = [];

    private Feature(string name, string description)
    {
        (Name, Description) = (name, description);
        Declared.Add(name);
    }

    /// <summary>Release 0.1.0 has 128 bits for the excluded calendars, and would mistake one calendar for another.</summary>
    public static Feature ManyScheduleExclusions { get; } =
        new("many-schedule-exclusions", "a schedule with more than 128 excluded calendars, or with intricate ones");

    /// <summary>Release 0.1.0 takes a run's index of earlier requests for damage, and its <c>verify</c> fails.</summary>
    public static Feature RequestIdsAcrossRuns { get; } =
        new("request-ids-across-runs", "recognising a signal or update that is resent after continue-as-new");

    /// <summary>What this build tells other nodes and clusters that it can handle.</summary>
    public static IReadOnlyList<string> AllNames => Declared;

    /// <summary>Is stored, and sent to other releases, so it must never change.</summary>
    public string Name { get; }

    /// <summary>What the user has asked for, as a refusal words it.</summary>
    public string Description { get; }
}
