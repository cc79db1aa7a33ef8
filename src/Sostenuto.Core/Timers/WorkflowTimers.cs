using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Timers;

/// <summary>The timers that workflow code starts.</summary>
internal static class WorkflowTimers
{
    public static void Start(Step step, CommandOrigin origin, StartTimerCommandAttributes command)
    {
        var duration = Micros.Of(command.StartToFireTimeout);
        step.Append(EventType.TimerStarted, origin.Mark(new()
        {
            TimerStartedEventAttributes = new()
            {
                TimerId = command.TimerId,
                StartToFireTimeout = Micros.ToDuration(duration),
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));
        if (duration >= step.Limits.ShortestTimerMicros) return;
        step.Run.Timers.Put(
            command.TimerId, new(step.Run.Timers[command.TimerId]) { NotBefore = step.Now + step.Limits.ShortestTimerMicros });
    }

    public static void Cancel(Step step, CommandOrigin origin, CancelTimerCommandAttributes command)
    {
        var timer = step.Run.Timers[command.TimerId];
        // The workflow cancelled a timer that it had not seen fire, so for history it never fired.
        if (timer.Fired) step.Run.Buffer.Remove(e => e.TimerFiredEventAttributes?.TimerId == timer.TimerId);
        step.Append(EventType.TimerCanceled, origin.Mark(new()
        {
            TimerCanceledEventAttributes = new()
            {
                TimerId = timer.TimerId,
                StartedEventId = timer.StartedEventId,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
                Identity = origin.Identity,
            },
        }));
    }

    public static long Deadline(PendingTimer timer) => timer.Fired ? 0 : Math.Max(timer.FireAt, timer.NotBefore);

    public static void Fire(Step step, PendingTimer timer)
    {
        timer.Fired = true;
        step.Run.Timers.Put(timer.TimerId, timer);
        Inbox.Receive(step, EventType.TimerFired, new()
        {
            TimerFiredEventAttributes = new() { TimerId = timer.TimerId, StartedEventId = timer.StartedEventId },
        });
        WorkflowTaskScheduling.Ensure(step);
    }

    public static void Started(Run run, HistoryEvent @event)
    {
        var started = @event.TimerStartedEventAttributes;
        run.Timers.Put(started.TimerId, new()
        {
            TimerId = started.TimerId,
            StartedEventId = @event.EventId,
            FireAt = Micros.Of(@event.EventTime) + Micros.Of(started.StartToFireTimeout),
        });
    }
}
