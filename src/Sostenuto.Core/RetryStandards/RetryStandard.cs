using System.Collections.Immutable;

namespace Sostenuto.Core.RetryStandards;

internal enum StandardMode
{
    Off,
    Warn,
    Enforce,
}

/// <summary>How a namespace keeps the retry standard.</summary>
internal sealed record RetryStandard
{
    public static readonly RetryStandard Default = new();

    // The Go SDK schedules these for a session, with retry policies that its users cannot change.
    private static readonly TypePatterns SessionActivities =
        new(["internalSessionCreationActivity", "internalSessionCompletionActivity"]);

    public StandardMode Mode { get; init; } = StandardMode.Warn;

    public TypePatterns Exemptions { get; init; } = TypePatterns.None;

    public ImmutableDictionary<ActivityKind, TypePatterns> Kinds { get; init; } =
        ActivityKind.All.ToImmutableDictionary(kind => kind, _ => TypePatterns.None);

    public bool Exempts(string activityType) => Exemptions.Match(activityType) || SessionActivities.Match(activityType);

    public IReadOnlyList<RetryRule> Violations(string activityType, RetryPolicy? policy) =>
        Exempts(activityType) ? [] : RetryRule.BrokenBy(policy);

    /// <summary>The kind with the closest pattern.</summary>
    public ActivityKind? KindOf(string activityType) => ActivityKind.All
        .Where(kind => Kinds[kind].Match(activityType))
        .MaxBy(kind => Kinds[kind].Closeness(activityType));
}
