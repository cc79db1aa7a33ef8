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
        var priority = Stored.Message(activity.Priority, Priority.Parser);
        var backingOff = attempt is { StartedAt: 0, Offer: null };
        return new()
        {
            ActivityId = activity.ActivityId,
            ActivityType = new() { Name = activity.ActivityType },
            State = activity.CancelRequestedEventId != 0 ? PendingActivityState.CancelRequested
                : attempt.StartedAt != 0 ? PendingActivityState.Started
                : PendingActivityState.Scheduled,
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
            CurrentRetryInterval = backingOff ? Micros.ToDuration(attempt.DueAt - attempt.LastFailedAt) : null,
            Priority = priority,
            ActivityOptions = new()
            {
                TaskQueue = new() { Name = activity.TaskQueue, Kind = TaskQueueKind.Normal },
                ScheduleToCloseTimeout = Micros.ToDuration(activity.ScheduleToCloseMicros),
                ScheduleToStartTimeout = Micros.ToDuration(activity.ScheduleToStartMicros),
                StartToCloseTimeout = Micros.ToDuration(activity.StartToCloseMicros),
                HeartbeatTimeout = Micros.ToDuration(activity.HeartbeatMicros),
                RetryPolicy = policy,
                Priority = priority,
            },
        };
    }
}
