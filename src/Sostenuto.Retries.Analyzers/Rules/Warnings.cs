namespace Sostenuto.Retries.Analyzers.Rules;

internal static class Warnings
{
    private const string Category = "Reliability";

    public static readonly DiagnosticDescriptor NoPolicy = new(
        "SOST001",
        "An activity has no retry policy",
        "{0} has no retry policy, so every error is retried without limit. Set RetryPolicy in its options, " +
        "for example to RetryPolicies.Default.",
        Category,
        DiagnosticSeverity.Warning,
        isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NoMaximumAttempts = new(
        "SOST002",
        "A retry policy has no maximum of attempts",
        "{0} has no maximum of attempts. Set MaximumAttempts in its retry policy.",
        Category,
        DiagnosticSeverity.Warning,
        isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NoBackoff = new(
        "SOST003",
        "A retry policy has no backoff",
        "{0} is retried without backoff. Give its retry policy a BackoffCoefficient above 1, " +
        "and a MaximumInterval above the InitialInterval.",
        Category,
        DiagnosticSeverity.Warning,
        isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NoNonRetryableTypes = new(
        "SOST004",
        "A retry policy names no non-retryable error types",
        "{0} names no errors that should not be retried. Set NonRetryableErrorTypes in its retry policy, " +
        "for example to ErrorTypes.All.",
        Category,
        DiagnosticSeverity.Warning,
        isEnabledByDefault: true);
}
