using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Activities;

/// <summary>What a workflow may ask concerning activities.</summary>
internal static class ActivityCommands
{
    public static void Validate(ScheduleActivityTaskCommandAttributes command, Run run, Limits limits)
    {
        Require.Name(command.ActivityId, "activity_id", limits);
        Require.Name(command.ActivityType?.Name, "activity_type.name", limits);
        Require.OptionalName(command.TaskQueue?.Name ?? "", "task_queue.name", limits);
        Require.NotNegative(command.ScheduleToCloseTimeout, "schedule_to_close_timeout");
        Require.NotNegative(command.ScheduleToStartTimeout, "schedule_to_start_timeout");
        Require.NotNegative(command.StartToCloseTimeout, "start_to_close_timeout");
        Require.NotNegative(command.HeartbeatTimeout, "heartbeat_timeout");
        Require.Size(command.Input, limits.PayloadBytes, "input");
        Require.Priority(command.Priority, limits);
        RetryPolicies.Validate(command.RetryPolicy);
        if (Micros.Of(command.StartToCloseTimeout) == 0 && Micros.Of(command.ScheduleToCloseTimeout) == 0)
        {
            throw RefusalException.Invalid(
                $"Activity {command.ActivityType.Name} of workflow {run.Record.WorkflowType} needs a " +
                "start_to_close_timeout or a schedule_to_close_timeout.");
        }
    }

    public static PendingActivity Schedule(Step step, CommandOrigin origin, ScheduleActivityTaskCommandAttributes command)
    {
        var record = step.Run.Record;
        // Each timeout is filled from, and capped by, the one that encloses it.
        var scheduleToClose = Micros.Least(Micros.Of(command.ScheduleToCloseTimeout), record.RunTimeoutMicros);
        var scheduleToStart = Micros.Least(Micros.Of(command.ScheduleToStartTimeout), scheduleToClose);
        var startToClose = Micros.Least(Micros.Of(command.StartToCloseTimeout), scheduleToClose);
        var heartbeat = Math.Min(Micros.Of(command.HeartbeatTimeout), startToClose);

        var eventId = step.Append(EventType.ActivityTaskScheduled, origin.Mark(new()
        {
            ActivityTaskScheduledEventAttributes = new()
            {
                ActivityId = command.ActivityId,
                ActivityType = command.ActivityType,
                TaskQueue = new()
                {
                    Name = command.TaskQueue?.Name is { Length: > 0 } queue ? queue : record.TaskQueue,
                    Kind = TaskQueueKind.Normal,
                },
                Header = command.Header,
                Input = command.Input,
                ScheduleToCloseTimeout = Micros.ToDuration(scheduleToClose),
                ScheduleToStartTimeout = Micros.ToDuration(scheduleToStart),
                StartToCloseTimeout = Micros.ToDuration(startToClose),
                HeartbeatTimeout = Micros.ToDuration(heartbeat),
                RetryPolicy = RetryPolicies.WithDefaults(command.RetryPolicy),
                Priority = command.Priority,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

        var activity = step.Run.Activities[eventId];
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
}
