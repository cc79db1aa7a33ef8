using Sostenuto.Core.Features;

namespace Sostenuto.Core.Tests.Features;

public sealed class FeatureGateTests
{
    private static readonly Feature Gated = Feature.ManyScheduleExclusions;

    [Fact]
    public void A_refusal_names_the_feature_and_only_those_that_lack_it()
    {
        var gate = new FeatureGate(() => [new("node a", Feature.AllNames), new("node b", []), new("cluster west", ["another"])]);

        var refusal = Assert.Throws<RefusalException>(() => gate.Require(Gated));

        Assert.False(gate.Allows(Gated));
        Assert.Equal(RefusalCode.FailedPrecondition, refusal.Code);
        Assert.Equal(
            $"The feature {Gated.Name} ({Gated.Description}) cannot be used until node b and cluster west have been upgraded.",
            refusal.Message);
    }

    [Fact]
    public void The_gate_opens_when_the_last_party_is_upgraded_even_to_a_later_release()
    {
        List<FeatureSupport> parties = [new("node a", Feature.AllNames), new("node b", [])];
        var gate = new FeatureGate(() => parties);
        Assert.False(gate.Allows(Gated));

        parties[1] = new("node b", [.. Feature.AllNames, "of-a-later-release"]);

        Assert.True(gate.Allows(Gated));
        gate.Require(Gated);
    }

    [Fact]
    public void No_two_features_share_a_name() => Assert.Distinct(Feature.AllNames);
}
