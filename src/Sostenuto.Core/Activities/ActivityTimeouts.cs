using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Activities;

/// <summary>The four timeouts of an activity, and the end of its retry backoff.</summary>
internal static class ActivityTimeouts
{
    private const TimeoutType EndOfBackoff = TimeoutType.Unspecified;

    public static long ExpiresAt(PendingActivity activity) => Micros.After(activity.ScheduledAt, activity.ScheduleToCloseMicros);

    public static bool HasExpired(PendingActivity activity, long now) => ExpiresAt(activity) is not 0 and var at && at <= now;

    public static long Deadline(PendingActivity activity) => Next(activity).At;

    public static void Expire(Step step, PendingActivity activity)
    {
        var type = Next(activity).Type;
        if (type == EndOfBackoff)
        {
            ActivityAttempts.OfferDue(step, activity);
            return;
        }

        var failure = Failures.Timeout($"activity {type} timeout", type);
        var retryState = ActivityRetries.Retry(step, activity, failure);
        if (retryState == RetryState.InProgress) return;
        if (retryState == RetryState.Timeout && type != TimeoutType.ScheduleToStart)
        {
            failure = Failures.Timeout(TemporalWords.NoTimeForRetry, TimeoutType.ScheduleToClose);
        }

        failure.TimeoutFailureInfo.LastHeartbeatDetails = Stored.Message(activity.Attempt.HeartbeatDetails, Payloads.Parser);
        failure.Cause = Stored.Message(activity.Attempt.LastFailure, Failure.Parser);
        ActivityAttempts.End(step, activity, EventType.ActivityTaskTimedOut, new()
        {
            ActivityTaskTimedOutEventAttributes = new()
            {
                ScheduledEventId = activity.ScheduledEventId,
                Failure = failure,
                RetryState = retryState,
            },
        });
        WorkflowTaskScheduling.Ensure(step);
    }

    private static (long At, TimeoutType Type) Next(PendingActivity activity)
    {
        var attempt = activity.Attempt;
        if (attempt.Ended) return default;
        var overall = (ExpiresAt(activity), TimeoutType.ScheduleToClose);
        if (attempt.StartedAt == 0)
        {
            if (activity.Pause is not null) return overall;
            return attempt.Offer is null
                ? First((attempt.DueAt, EndOfBackoff), overall)
                : First((Micros.After(attempt.DueAt, activity.ScheduleToStartMicros), TimeoutType.ScheduleToStart), overall);
        }

        var running = (Micros.After(attempt.StartedAt, activity.StartToCloseMicros), TimeoutType.StartToClose);
        var lastHeardAt = Math.Max(attempt.StartedAt, attempt.HeartbeatAt);
        var silent = (Micros.After(lastHeardAt, activity.HeartbeatMicros), TimeoutType.Heartbeat);

        // An activity with only a schedule-to-close timeout has that for its start-to-close too. The one that was asked for wins.
        return First(First(overall, running), silent);
    }

    private static (long At, TimeoutType Type) First((long At, TimeoutType Type) preferred, (long At, TimeoutType Type) other) =>
        Micros.Least(preferred.At, other.At) == preferred.At ? preferred : other;
}
