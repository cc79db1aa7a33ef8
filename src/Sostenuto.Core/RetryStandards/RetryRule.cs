using Sostenuto.Core.Retries;

namespace Sostenuto.Core.RetryStandards;

/// <summary>One rule of the standard. Its name is for programs, and the rest is for whoever must mend the code.</summary>
internal sealed record RetryRule(string Name, string Fault, string Fix)
{
    public static readonly RetryRule NoPolicy = new(
        "no-policy",
        "It has no retry policy, so by default it is retried for ever",
        "give it one with backoff, a maximum of attempts and its non-retryable error types");

    public static readonly RetryRule NoMaximumAttempts = new(
        "no-maximum-attempts", "Its retry policy allows attempts without end", "set the maximum attempts");

    public static readonly RetryRule NoBackoff = new(
        "no-backoff",
        "Its retry policy never lengthens the wait",
        "set a backoff coefficient above 1, and a maximum interval above the initial one");

    public static readonly RetryRule NoNonRetryableTypes = new(
        "no-non-retryable-types",
        "Its retry policy retries every error",
        "list the error types that can never succeed as non-retryable, such as InvalidInputError");

    public static IReadOnlyList<RetryRule> BrokenBy(RetryPolicy? policy)
    {
        if (RetryPolicies.IsAbsent(policy)) return [NoPolicy];
        if (policy.MaximumAttempts == 1) return [];

        var broken = new List<RetryRule>();
        if (policy.MaximumAttempts == 0) broken.Add(NoMaximumAttempts);
        if (!Pacing.Of(policy).BacksOff) broken.Add(NoBackoff);
        if (policy.NonRetryableErrorTypes.Count == 0) broken.Add(NoNonRetryableTypes);
        return broken;
    }

    public string Explain() => $"{Fault} ({Name}): {Fix}.";
}
