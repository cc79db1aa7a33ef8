using System.Text.RegularExpressions;
using CsCheck;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.RetryStandards;

public sealed class ActivityKindTests
{
    private static ActivityKind Kind(string name) => ActivityKind.All.Single(kind => kind.Name == name);

    private static Pacing Policy(double initial, double maximum, int attempts, double coefficient = 2) =>
        new((long)(initial * Micros.Second), coefficient, (long)(maximum * Micros.Second), attempts);

    [Theory]
    [InlineData("apiCall", 3, 5, 1, 2, 30)]
    [InlineData("database", 5, 10, 0.5, 0.5, 10)]
    [InlineData("fileIO", 3, 5, 1, 1, 30)]
    [InlineData("messaging", 5, 10, 5, 5, 120)]
    [InlineData("payment", 3, 3, 2, 2, 30)]
    public void Advice_begins_just_outside_the_budget(
        string name, int fewest, int most, double shortest, double longest, double maximum)
    {
        // No named policy has this coefficient.
        string Advice(double initial, double cap, int attempts) =>
            string.Join(' ', Kind(name).Advise(Policy(initial, cap, attempts, coefficient: 2.5)));

        Assert.Equal(("", ""), (Advice(shortest, maximum, fewest), Advice(longest, maximum - 1, most)));
        Assert.StartsWith($"Its maximum of attempts is {fewest - 1}.", Advice(shortest, maximum, fewest - 1));
        Assert.StartsWith($"Its maximum of attempts is {most + 1}.", Advice(shortest, maximum, most + 1));
        Assert.StartsWith("Its maximum of attempts is unlimited.", Advice(shortest, maximum, 0));
        Assert.StartsWith("Its initial interval", Advice(shortest - 0.1, maximum, most));
        Assert.StartsWith("Its initial interval", Advice(longest + 0.1, maximum, most));
        Assert.StartsWith("Its maximum interval", Advice(longest, maximum + 1, most));
    }

    [Theory]
    [InlineData("Default", 1, 2, 30, 5)]
    [InlineData("Transient", 0.5, 2, 10, 10)]
    [InlineData("ExternalApi", 2, 3, 120, 5)]
    [InlineData("Infrastructure", 5, 2, 300, 20)]
    public void The_named_policies_pass_for_every_kind(string name, double initial, double coefficient, double cap, int attempts)
    {
        var policy = Policy(initial, cap, attempts, coefficient);
        Assert.Equal(name, policy.Name);
        Assert.All(ActivityKind.All, kind => Assert.Empty(kind.Advise(policy)));
    }

    [Fact]
    public void A_single_attempt_gets_no_advice_on_intervals() => Assert.Equal(
        ["Its maximum of attempts is 1. The budget for apiCall is 3 to 5."], Kind("apiCall").Advise(Policy(9, 900, 1)));

    [Theory]
    [InlineData("SendInvoice", "messaging")]
    [InlineData("SendPayment", "payment")]
    [InlineData("Send", "fileIO")]
    [InlineData("Lookup", "apiCall")]
    public void The_closest_pattern_gives_the_kind(string activityType, string kind)
    {
        var kinds = RetryStandard.Default.Kinds
            .SetItem(Kind("apiCall"), new(["*"]))
            .SetItem(Kind("fileIO"), new(["Send"]))
            .SetItem(Kind("messaging"), new(["Send*"]))
            .SetItem(Kind("payment"), new(["Charge", "*Payment"]));
        Assert.Equal(kind, new RetryStandard { Kinds = kinds }.KindOf(activityType).Name);
        Assert.Null(RetryStandard.Default.KindOf(activityType));
    }

    [Fact]
    public void Patterns_match_as_the_same_regular_expression_does()
    {
        var random = new PCG(1, 1);
        string Text(string letters) =>
            new([.. Enumerable.Range(0, (int)random.Next(6)).Select(_ => letters[(int)random.Next(4)])]);

        var matches = 0;
        for (var i = 0; i < 3_000; i++)
        {
            var (pattern, type) = (Text("aA.*"), Text("aaA."));
            var expected = Regex.IsMatch(type, $"^{Regex.Escape(pattern).Replace(@"\*", ".*")}$");
            Assert.Equal((pattern, type, expected), (pattern, type, new TypePatterns([pattern]).Match(type)));
            if (expected) matches++;
        }

        Assert.InRange(matches, 100, 2_900);
    }
}
