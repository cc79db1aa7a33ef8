using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Core.Activities;

internal static class ActivityDescription
{
    public static PendingActivityInfo Of(PendingActivity activity)
    {
        var attempt = activity.Attempt;
        var policy = RetryPolicy.Parser.ParseFrom(activity.RetryPolicy);
        var backingOff = attempt is { StartedAt: 0, Offer: null } && activity.Pause is null;
        return new()
        {
            ActivityId = activity.ActivityId,
            ActivityType = new() { Name = activity.ActivityType },
            State = activity switch
            {
                { CancelRequestedEventId: not 0 } => PendingActivityState.CancelRequested,
                { Pause: not null, Attempt.StartedAt: 0 } => PendingActivityState.Paused,
                { Pause: not null } => PendingActivityState.PauseRequested,
                { Attempt.StartedAt: 0 } => PendingActivityState.Scheduled,
                _ => PendingActivityState.Started,
            },
            Paused = activity.Pause is not null,
            PauseInfo = activity.Pause is not { } pause
                ? null
                : new()
                {
                    PauseTime = Micros.ToTimestamp(pause.PausedAt),
                    Manual = new() { Identity = pause.Identity, Reason = pause.Reason },
                },
            Attempt = attempt.Number,
            MaximumAttempts = policy.MaximumAttempts,
            ScheduledTime = Micros.ToTimestamp(attempt.DueAt),
            ExpirationTime = Micros.ToTimestamp(ActivityTimeouts.ExpiresAt(activity)),
            LastStartedTime = Micros.ToTimestamp(attempt.StartedAt),
            LastWorkerIdentity = attempt.Worker,
            LastHeartbeatTime = Micros.ToTimestamp(attempt.HeartbeatAt),
            HeartbeatDetails = Stored.Message(attempt.HeartbeatDetails, Payloads.Parser),
            LastFailure = Stored.Message(attempt.LastFailure, Failure.Parser),
            LastAttemptCompleteTime = Micros.ToTimestamp(attempt.LastFailedAt),
            NextAttemptScheduleTime = backingOff ? Micros.ToTimestamp(attempt.DueAt) : null,
            CurrentRetryInterval = attempt switch
            {
                { StartedAt: not 0 } => null,
                { LastFailedAt: not 0 } when backingOff => Micros.ToDuration(attempt.DueAt - attempt.LastFailedAt),
                _ => Micros.ToDuration(RetryPolicies.Backoff(policy, attempt.Number)),
            },
            Priority = Stored.Message(activity.Priority, Priority.Parser),
            ActivityOptions = new(ActivityOptionRules.Of(activity))
            {
                TaskQueue = new() { Name = activity.TaskQueue, NormalName = activity.TaskQueue },
            },
        };
    }
}
