using Sostenuto.Core.RetryStandards;

namespace Sostenuto.Engine.RetryBudgets;

/// <summary>How many retries each activity type of a namespace may make.</summary>
internal sealed record RetryBudget
{
    public bool Enabled { get; init; }

    /// <summary>The retries that one first attempt earns.</summary>
    public double Share { get; init; } = 0.2;

    /// <summary>Retries for each second that need not be earned. It is above zero, or a retry could wait for ever.</summary>
    public double FloorRate { get; init; } = 10;

    public TypePatterns Exemptions { get; init; } = TypePatterns.None;

    public bool Covers(string activityType) => Enabled && !Exemptions.Match(activityType);
}
