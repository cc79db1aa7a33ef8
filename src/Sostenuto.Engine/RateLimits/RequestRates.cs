using System.Collections.Immutable;

namespace Sostenuto.Engine.RateLimits;

/// <summary>The groups of calls that can have a rate of their own. The numbers are sent between nodes.</summary>
internal enum RateClass
{
    General = 0,

    /// <summary>Lists and counts.</summary>
    Visibility = 1,

    /// <summary>The calls that register or update a namespace.</summary>
    NamespaceChange = 2,
}

/// <summary>The settings of one token bucket.</summary>
internal sealed record RateLimit
{
    public double Rate { get; init; } = double.PositiveInfinity;

    /// <summary>Unless it is zero, this rate replaces <see cref="Rate"/>, and it holds for all nodes together.</summary>
    public double GlobalRate { get; init; }

    /// <summary>How many seconds' worth of tokens the bucket holds.</summary>
    public double BurstRatio { get; init; } = 1;

    public double InForce => GlobalRate > 0 ? GlobalRate : Rate;
}

/// <summary>The rates of the server, or of one namespace, for each class of calls.</summary>
internal sealed class RequestRates(ImmutableArray<RateLimit> limits)
{
    public static readonly RequestRates None = new([.. Enum.GetValues<RateClass>().Select(_ => new RateLimit())]);

    public RateLimit this[RateClass calls] => limits[(int)calls];

    public RequestRates With(RateClass calls, Func<RateLimit, RateLimit> change) =>
        new(limits.SetItem((int)calls, change(this[calls])));

    /// <summary>Calls count against the rate of their class if it has one, and otherwise against the general rate.</summary>
    public RateClass BucketFor(RateClass calls) =>
        this[calls] is { GlobalRate: 0, Rate: double.PositiveInfinity } ? RateClass.General : calls;
}
