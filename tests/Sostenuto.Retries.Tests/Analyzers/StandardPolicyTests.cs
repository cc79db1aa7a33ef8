using Temporalio.Common;
using static Sostenuto.Retries.Tests.Support.Snippet;

namespace Sostenuto.Retries.Tests.Analyzers;

/// <summary>The analyzer sees through the package's own policies and methods.</summary>
public sealed class StandardPolicyTests
{
    public static TheoryData<string> Names => [.. typeof(RetryPolicies).GetProperties().Select(policy => policy.Name)];

    [Theory]
    [InlineData("RetryPolicies.Payment.WithNonRetryable(\"A\");", "")]
    [InlineData("RetryPolicies.Payment with { BackoffCoefficient = 1 };", "3")]
    [InlineData("RetryPolicies.Payment with { BackoffCoefficient = 1, MaximumAttempts = 1 };", "")]
    [InlineData("RetryPolicies.Payment with { NonRetryableErrorTypes = [] };", "4")]
    [InlineData("RetryPolicies.Payment.WithNonRetryable(\"A\") with { BackoffCoefficient = 1 };", "3")]
    [InlineData("(RetryPolicies.Payment with { MaximumAttempts = 0 }).WithNonRetryable(\"A\");", "2")]
    [InlineData("new RetryPolicy().WithNonRetryable(\"A\");", "2")]
    [InlineData("givenPolicy.WithNonRetryable(\"A\");", "")]
    [InlineData("RetryPolicies.Default; p.MaximumAttempts = 0;", "2")]
    [InlineData("RetryPolicies.Default; p.MaximumAttempts = 0; if (flag) p.MaximumAttempts = 3;", "")]
    [InlineData("new RetryPolicy().WithNonRetryable(\"A\"); p.MaximumAttempts = 3;", "")]
    public async Task A_policy_that_is_made_from_ours(string policy, string expected) =>
        Assert.Equal(expected, await WarningsAsync(Flow($"var p = {policy} CALL(new() {{ RetryPolicy = p }});")));

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Backoff_ends_exactly_where_the_intervals_of_a_policy_meet(string name)
    {
        var policy = (RetryPolicy)typeof(RetryPolicies).GetProperty(name).GetValue(null);
        Task<string> With(string interval, long ticks) => WarningsAsync(Flow(
            $"CALL(new() {{ RetryPolicy = RetryPolicies.{name} with {{ {interval}Interval = new TimeSpan({ticks}) }} }});"));

        var (initial, maximum) = (policy.InitialInterval.Ticks, policy.MaximumInterval.Value.Ticks);
        Assert.Equal(("3", ""), (await With("Initial", maximum), await With("Initial", maximum - 1)));
        Assert.Equal(("3", ""), (await With("Maximum", initial), await With("Maximum", initial + 1)));
    }
}
