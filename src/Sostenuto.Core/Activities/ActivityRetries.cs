using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Activities;

/// <summary>What follows a failed attempt.</summary>
internal static class ActivityRetries
{
    private const int LastFailureBytes = 4 * 1024;

    /// <summary>Empty if the workflow gave no policy, and no operator has given one since.</summary>
    public static ByteString PolicyInUse(PendingActivity activity) =>
        activity.HadNoPolicy
        && (activity.OriginalOptions.IsEmpty
            || activity.RetryPolicy == Stored.Bytes(ActivityOptionRules.Original(activity).RetryPolicy))
            ? ByteString.Empty
            : activity.RetryPolicy;

    /// <summary>Arranges the next attempt if there is to be one, and returns <see cref="RetryState.InProgress"/> if so.</summary>
    public static RetryState Retry(Step step, PendingActivity activity, Failure failure)
    {
        var failed = activity.Attempt;
        var policy = RetryPolicy.Parser.ParseFrom(activity.RetryPolicy);

        // Earlier versions stored a reset without renumbering the running attempt.
        if (failed.Restart is not null) failed.Number = 1;
        var (state, retryAt) = Decide(activity, policy, failure, step.Now);
        AttemptErrors.Note(step, activity, failure, state);
        if (state != RetryState.InProgress) return state;

        step.ActivityFacts.Add(new PolicyRetried(activity.ActivityType, PolicyInUse(activity)));
        activity.Attempt = new()
        {
            Number = failed.Number + 1,
            DueAt = retryAt,
            Worker = failed.Worker,
            HeartbeatAt = failed.HeartbeatAt,
            HeartbeatDetails = failed.HeartbeatDetails,
            LastFailure = Stored.Bytes(Failures.Fit(failure, LastFailureBytes)),
            LastFailedAt = step.Now,
            EarlierErrorTypes = { AttemptErrors.Remember(failed, failure) },
        };
        if (failed.Restart?.ForgetHeartbeat == true) ActivityControl.ForgetHeartbeat(activity);
        step.Run.Activities.Put(activity);
        return state;
    }

    private static (RetryState State, long RetryAt) Decide(
        PendingActivity activity, RetryPolicy policy, Failure failure, long now) =>
        activity switch
        {
            { CancelRequestedEventId: not 0 } => (RetryState.CancelRequested, 0),
            _ when failure.TimeoutFailureInfo?.TimeoutType is TimeoutType.ScheduleToStart or TimeoutType.ScheduleToClose =>
                (RetryState.Timeout, 0),

            // The pause itself may have made the attempt fail, so it must not be the last.
            { Pause: not null } when RetryPolicies.IsRetryable(policy, failure) => (RetryState.InProgress, now),
            _ => RetryPolicies.Decide(policy, activity.Attempt.Number, failure, now, ActivityTimeouts.ExpiresAt(activity)),
        };
}
