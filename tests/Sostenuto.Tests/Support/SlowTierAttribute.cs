using Xunit.v3;

namespace Sostenuto.Tests.Support;

/// <summary>Puts a test, or all the tests of a class, into the slow tier.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class SlowTierAttribute : Attribute, ITraitAttribute
{
    internal const string Trait = "Tier";
    internal const string Slow = "Slow";

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new(Trait, Slow)];
}
