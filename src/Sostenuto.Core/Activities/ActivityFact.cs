namespace Sostenuto.Core.Activities;

/// <summary>What a step did to an activity, which its events do not tell. The audit and the retry budget go by these.</summary>
internal abstract record ActivityFact(string ActivityType);

/// <summary><paramref name="Policy"/> is as an activity stores it, with its defaults, or empty if none was given.</summary>
internal abstract record PolicyUsed(string ActivityType, ByteString Policy) : ActivityFact(ActivityType);

internal sealed record ActivityAsked(string ActivityType, ByteString Policy, bool WasRefused)
    : PolicyUsed(ActivityType, Policy);

/// <summary>A policy is in use for as long as it retries, however long ago its activity was scheduled.</summary>
internal sealed record PolicyRetried(string ActivityType, ByteString Policy) : PolicyUsed(ActivityType, Policy);

internal sealed record AttemptStarted(string ActivityType, int Number) : ActivityFact(ActivityType);

internal sealed record AttemptFailed(string ActivityType, string ErrorType) : ActivityFact(ActivityType);

/// <summary>The step has offered a retry, which <see cref="HeldRetries.Hold"/> may still take back.</summary>
internal sealed record RetryDue(PendingActivity Activity, bool WasHeld) : ActivityFact(Activity.ActivityType);

/// <summary>A retry has begun to wait for the budget.</summary>
internal sealed record RetryHeld(string ActivityType) : ActivityFact(ActivityType);

internal sealed record ActivitySucceeded(string ActivityType, IReadOnlyList<string> EarlierErrorTypes)
    : ActivityFact(ActivityType);

/// <summary><paramref name="ExhaustedBy"/> is the error type that was retried until attempts or time ran out, if any.</summary>
internal sealed record ActivityFailed(string ActivityType, string? ExhaustedBy) : ActivityFact(ActivityType);
