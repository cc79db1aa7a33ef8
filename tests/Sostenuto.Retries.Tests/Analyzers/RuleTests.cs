using static Sostenuto.Retries.Tests.Support.Snippet;

namespace Sostenuto.Retries.Tests.Analyzers;

public sealed class RuleTests
{
    [Theory]
    [InlineData("new()", "1")]
    [InlineData("new ActivityOptions { StartToCloseTimeout = TimeSpan.FromSeconds(number) }", "1")]
    [InlineData("new() { RetryPolicy = null }", "1")]
    [InlineData("new() { RetryPolicy = default }", "1")]
    [InlineData("new() { RetryPolicy = new() }", "2 4")]
    [InlineData("new() { RetryPolicy = RetryPolicies.Default }", "")]
    [InlineData("new() { RetryPolicy = givenPolicy }", "")]
    public async Task A_missing_policy_gets_one_warning_and_no_other(string options, string expected) =>
        Assert.Equal(expected, await WarningsAsync(Flow($"CALL({options});")));

    [Theory]
    [InlineData("", "2")]
    [InlineData("MaximumAttempts = 0", "2")]
    [InlineData("MaximumAttempts = default", "2")]
    [InlineData("MaximumAttempts = 2", "")]
    [InlineData("MaximumAttempts = number", "")]
    [InlineData("MaximumAttempts = flag ? 0 : 3", "")]
    public async Task Attempts_need_a_maximum(string setting, string expected) =>
        Assert.Equal(expected, await PolicyAsync($"NonRetryableErrorTypes = [\"A\"], {setting}"));

    [Theory]
    [InlineData("BackoffCoefficient = 1", "3")]
    [InlineData("BackoffCoefficient = 1.0f, InitialInterval = TimeSpan.FromSeconds(number)", "3")]
    [InlineData("MaximumInterval = TimeSpan.FromSeconds(1)", "3")]
    [InlineData("MaximumInterval = TimeSpan.FromMilliseconds(999.5)", "3")]
    [InlineData("InitialInterval = TimeSpan.Zero, MaximumInterval = TimeSpan.FromSeconds(1)", "3")]
    [InlineData("InitialInterval = TimeSpan.FromMinutes(1), MaximumInterval = TimeSpan.FromSeconds(60)", "3")]
    [InlineData("InitialInterval = TimeSpan.FromMinutes(1, 30), MaximumInterval = new TimeSpan(0, 1, 30)", "3")]
    [InlineData("InitialInterval = TimeSpan.FromDays(1), MaximumInterval = TimeSpan.FromHours(24)", "3")]
    [InlineData("", "")]
    [InlineData("BackoffCoefficient = 1.1f", "")]
    [InlineData("BackoffCoefficient = 0", "")]
    [InlineData("BackoffCoefficient = number", "")]
    [InlineData("MaximumInterval = null", "")]
    [InlineData("MaximumInterval = TimeSpan.Zero", "")]
    [InlineData("MaximumInterval = TimeSpan.FromMilliseconds(1001)", "")]
    [InlineData("MaximumInterval = TimeSpan.FromSeconds(1, 1)", "")]
    [InlineData("MaximumInterval = TimeSpan.FromSeconds(1) * 2", "")]
    [InlineData("MaximumInterval = TimeSpan.FromSeconds(flag ? 1 : 2)", "")]
    [InlineData("MaximumInterval = TimeSpan.FromSeconds(double.NaN)", "")]
    [InlineData("InitialInterval = TimeSpan.FromMilliseconds(100), MaximumInterval = TimeSpan.FromSeconds(1)", "")]
    [InlineData("InitialInterval = TimeSpan.FromSeconds(number), MaximumInterval = TimeSpan.FromSeconds(1)", "")]
    public async Task Waits_need_to_grow(string settings, string expected) =>
        Assert.Equal(expected, await PolicyAsync($"MaximumAttempts = 3, NonRetryableErrorTypes = [\"A\"], {settings}"));

    [Theory]
    [InlineData("null", "4")]
    [InlineData("[]", "4")]
    [InlineData("Array.Empty<string>()", "4")]
    [InlineData("new string[0]", "4")]
    [InlineData("new string[] { }", "4")]
    [InlineData("new List<string>()", "4")]
    [InlineData("System.Collections.Immutable.ImmutableArray<string>.Empty", "4")]
    [InlineData("[\"A\"]", "")]
    [InlineData("[.. ErrorTypes.All]", "")]
    [InlineData("new[] { \"A\" }", "")]
    [InlineData("new string[number]", "")]
    [InlineData("new List<string> { \"A\" }", "")]
    [InlineData("new List<string>(ErrorTypes.All)", "")]
    [InlineData("ErrorTypes.All", "")]
    public async Task Non_retryable_types_need_naming(string types, string expected) =>
        Assert.Equal(expected, await PolicyAsync($"MaximumAttempts = 3, NonRetryableErrorTypes = {types}"));

    [Theory]
    [InlineData("0", "2 3 4")]
    [InlineData("2", "3 4")]
    [InlineData("flag ? 2 : 3", "3 4")]
    [InlineData("1", "")]
    [InlineData("flag ? 1 : 3", "")]
    [InlineData("number", "")]
    public async Task What_may_be_one_attempt_needs_nothing_else(string attempts, string expected) =>
        Assert.Equal(expected, await PolicyAsync($"MaximumAttempts = {attempts}, BackoffCoefficient = 1"));

    private static Task<string> PolicyAsync(string settings) =>
        WarningsAsync(Flow($$"""CALL(new() { RetryPolicy = new() { {{settings}} } });"""));
}
