using System.Diagnostics.CodeAnalysis;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Retries;

/// <summary>What a retry policy may say, and what it means.</summary>
internal static class RetryPolicies
{
    private const string TimeoutPrefix = "TemporalTimeout:";

    private static readonly string[] TimeoutNames = ["StartToClose", "ScheduleToStart", "ScheduleToClose", "Heartbeat"];

    public static void Validate(RetryPolicy? policy, RetryDefaults defaults)
    {
        // With a single attempt, no other field is ever read.
        if (policy is null or { MaximumAttempts: 1 }) return;
        if (policy.MaximumAttempts < 0) throw RefusalException.Invalid("retry_policy.maximum_attempts cannot be negative.");
        Require.NotNegative(policy.InitialInterval, "retry_policy.initial_interval");
        Require.NotNegative(policy.MaximumInterval, "retry_policy.maximum_interval");
        if (policy.BackoffCoefficient is not (0 or >= 1))
        {
            throw RefusalException.Invalid(
                FormattableString.Invariant(
                    $"retry_policy.backoff_coefficient must be at least 1, but is {policy.BackoffCoefficient}."));
        }

        var filled = WithDefaults(policy, defaults);
        if (Micros.Of(filled.MaximumInterval) < Micros.Of(filled.InitialInterval))
        {
            throw RefusalException.Invalid(
                $"retry_policy.maximum_interval ({filled.MaximumInterval}) cannot be less than " +
                $"retry_policy.initial_interval ({filled.InitialInterval}).");
        }

        foreach (var type in policy.NonRetryableErrorTypes)
        {
            if (type.StartsWith(TimeoutPrefix, StringComparison.Ordinal) && !TimeoutNames.Contains(type[TimeoutPrefix.Length..]))
            {
                throw RefusalException.Invalid(
                    "retry_policy.non_retryable_error_types has an unknown timeout: " +
                    $"{TimeoutPrefix} must be followed by one of {string.Join(", ", TimeoutNames)}.");
            }
        }
    }

    public static bool IsAbsent([NotNullWhen(false)] RetryPolicy? policy) => policy is null || policy.CalculateSize() == 0;

    /// <summary>Returns a copy with every unset field filled in. No policy at all means the defaults.</summary>
    public static RetryPolicy WithDefaults(RetryPolicy? policy, RetryDefaults defaults)
    {
        var filled = policy?.Clone() ?? new();
        var initial = Micros.Of(filled.InitialInterval) is > 0 and var asked ? asked : defaults.InitialIntervalMicros;
        var maximum = Micros.Of(filled.MaximumInterval) is > 0 and var cap ? cap : defaults.MaximumIntervalFor(initial);
        filled.InitialInterval = Micros.ToDuration(initial);
        filled.MaximumInterval = Micros.ToDuration(maximum);
        if (filled.BackoffCoefficient == 0) filled.BackoffCoefficient = defaults.BackoffCoefficient;
        if (filled.MaximumAttempts == 0) filled.MaximumAttempts = defaults.MaximumAttempts;
        return filled;
    }

    /// <summary>
    /// Decides whether a failed attempt is followed by another, and if so (<see cref="RetryState.InProgress"/>) when.
    /// </summary>
    public static (RetryState State, long RetryAt) Decide(
        RetryPolicy policy, int attempt, Failure failure, long now, long expiresAt)
    {
        if (!IsRetryable(policy, failure)) return (RetryState.NonRetryableFailure, 0);
        if (policy.MaximumAttempts > 0 && attempt >= policy.MaximumAttempts) return (RetryState.MaximumAttemptsReached, 0);
        var delay = Micros.Of(failure.ApplicationFailureInfo?.NextRetryDelay) is > 0 and var asked
            ? asked
            : Backoff(policy, attempt);
        return expiresAt != 0 && now + delay >= expiresAt ? (RetryState.Timeout, 0) : (RetryState.InProgress, now + delay);
    }

    public static long Backoff(RetryPolicy policy, int attempt) =>
        (long)Math.Min(
            Micros.Of(policy.InitialInterval) * Math.Pow(policy.BackoffCoefficient, attempt - 1),
            Micros.Of(policy.MaximumInterval));

    /// <summary>The name by which a policy would list the failure as non-retryable.</summary>
    public static string ErrorTypeOf(Failure failure) => failure.TimeoutFailureInfo is { } timeout
        ? $"{TimeoutPrefix}{timeout.TimeoutType}"
        : failure.ApplicationFailureInfo?.Type ?? "";

    public static bool IsRetryable(RetryPolicy policy, Failure failure) => failure switch
    {
        { ApplicationFailureInfo: { } error } => !error.NonRetryable && !policy.NonRetryableErrorTypes.Contains(error.Type),
        { TimeoutFailureInfo: not null } => !policy.NonRetryableErrorTypes.Contains(ErrorTypeOf(failure)),
        { ServerFailureInfo: { } server } => !server.NonRetryable,
        { CanceledFailureInfo: not null } or { TerminatedFailureInfo: not null } => false,
        _ => true,
    };
}
