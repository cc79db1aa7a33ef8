using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Activity.V1;

namespace Sostenuto.Core.Activities;

/// <summary>What a workflow may ask concerning activities.</summary>
internal static class ActivityCommands
{
    public static void Validate(ScheduleActivityTaskCommandAttributes command, Run run, Limits limits)
    {
        Require.Name(command.ActivityId, "activity_id", limits);
        Require.Name(command.ActivityType?.Name, "activity_type.name", limits);
        Require.Size(command.Input, limits.PayloadBytes, "input");
        ActivityOptionRules.Validate(Options(command), command.ActivityType.Name, run, limits, limits.ActivityRetry);
    }

    public static PendingActivity Schedule(Step step, CommandOrigin origin, ScheduleActivityTaskCommandAttributes command)
    {
        var options = ActivityOptionRules.Filled(Options(command), step.Run.Record, step.Limits.ActivityRetry);
        var eventId = step.Append(EventType.ActivityTaskScheduled, origin.Mark(new()
        {
            ActivityTaskScheduledEventAttributes = new()
            {
                ActivityId = command.ActivityId,
                ActivityType = command.ActivityType,
                TaskQueue = options.TaskQueue,
                Header = command.Header,
                Input = command.Input,
                ScheduleToCloseTimeout = options.ScheduleToCloseTimeout,
                ScheduleToStartTimeout = options.ScheduleToStartTimeout,
                StartToCloseTimeout = options.StartToCloseTimeout,
                HeartbeatTimeout = options.HeartbeatTimeout,
                RetryPolicy = options.RetryPolicy,
                Priority = command.Priority,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

        var activity = step.Run.Activities[eventId];
        activity.HadNoPolicy = RetryPolicies.IsAbsent(command.RetryPolicy);
        step.ActivityFacts.Add(
            new ActivityAsked(activity.ActivityType, ActivityRetries.PolicyInUse(activity), WasRefused: false));
        ActivityAttempts.Offer(step, activity);
        return activity;
    }

    public static void RequestCancel(Step step, CommandOrigin origin, RequestCancelActivityTaskCommandAttributes command) =>
        step.Append(EventType.ActivityTaskCancelRequested, origin.Mark(new()
        {
            ActivityTaskCancelRequestedEventAttributes = new()
            {
                ScheduledEventId = command.ScheduledEventId,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    /// <summary>No worker holds the activity, so no worker has to agree to its cancellation.</summary>
    public static bool CancelsAtOnce(PendingActivity activity) => activity.Attempt is { StartedAt: 0, Ended: false };

    private static ActivityOptions Options(ScheduleActivityTaskCommandAttributes command) => new()
    {
        TaskQueue = command.TaskQueue,
        ScheduleToCloseTimeout = command.ScheduleToCloseTimeout,
        ScheduleToStartTimeout = command.ScheduleToStartTimeout,
        StartToCloseTimeout = command.StartToCloseTimeout,
        HeartbeatTimeout = command.HeartbeatTimeout,
        RetryPolicy = command.RetryPolicy,
        Priority = command.Priority,
    };
}
