using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Activities;

/// <summary>How the activity events change a run.</summary>
internal static class ActivityEvents
{
    public static void Scheduled(Run run, HistoryEvent @event)
    {
        var scheduled = @event.ActivityTaskScheduledEventAttributes;
        var at = Micros.Of(@event.EventTime);
        run.Activities.Put(new()
        {
            ScheduledEventId = @event.EventId,
            ActivityId = scheduled.ActivityId,
            ActivityType = scheduled.ActivityType.Name,
            TaskQueue = scheduled.TaskQueue.Name,
            ScheduledAt = at,
            ScheduleToCloseMicros = Micros.Of(scheduled.ScheduleToCloseTimeout),
            ScheduleToStartMicros = Micros.Of(scheduled.ScheduleToStartTimeout),
            StartToCloseMicros = Micros.Of(scheduled.StartToCloseTimeout),
            HeartbeatMicros = Micros.Of(scheduled.HeartbeatTimeout),
            RetryPolicy = Stored.Bytes(scheduled.RetryPolicy),
            Priority = Stored.Bytes(scheduled.Priority),
            Attempt = new() { Number = 1, DueAt = at },
        });
    }

    public static void Started(Run run, HistoryEvent @event)
    {
        var activity = run.Activities[@event.ActivityTaskStartedEventAttributes.ScheduledEventId];
        activity.StartedEventId = @event.EventId;
        run.Activities.Put(activity);
    }

    public static void CancelRequested(Run run, HistoryEvent @event)
    {
        var activity = run.Activities[@event.ActivityTaskCancelRequestedEventAttributes.ScheduledEventId];
        activity.CancelRequestedEventId = @event.EventId;
        run.Activities.Put(activity);
    }

    /// <summary>The scheduled event id of the activity whose outcome this is, or 0 for any other event.</summary>
    public static long EndedBy(HistoryEvent @event) =>
        @event.ActivityTaskCompletedEventAttributes?.ScheduledEventId
        ?? @event.ActivityTaskFailedEventAttributes?.ScheduledEventId
        ?? @event.ActivityTaskTimedOutEventAttributes?.ScheduledEventId
        ?? @event.ActivityTaskCanceledEventAttributes?.ScheduledEventId
        ?? 0;

    /// <summary>Points an outcome at its started event, which has no id until it leaves the buffer.</summary>
    public static void LinkToStart(Run run, HistoryEvent @event)
    {
        if (EndedBy(@event) is not (> 0 and var scheduledEventId)) return;
        var startedEventId = run.Activities[scheduledEventId].StartedEventId;
        @event.ActivityTaskCompletedEventAttributes?.StartedEventId = startedEventId;
        @event.ActivityTaskFailedEventAttributes?.StartedEventId = startedEventId;
        @event.ActivityTaskTimedOutEventAttributes?.StartedEventId = startedEventId;
        @event.ActivityTaskCanceledEventAttributes?.StartedEventId = startedEventId;
    }
}
