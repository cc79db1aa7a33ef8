using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Web.Parts;
using Temporalio.Api.History.V1;

namespace Sostenuto.Web.Timelines;

/// <summary>Makes the picture of a stretch of history, and of what is pending if the stretch is the latest.</summary>
internal sealed class TimelineBuilder(DescribeWorkflowExecutionResponse run, ListTimersResponse timers, long now)
{
    private const int MostLanes = 200;
    private const int MostMarks = 100;

    private readonly List<Lane> _lanes = [];
    private readonly Dictionary<long, Story> _stories = [];
    private readonly Dictionary<string, Story> _activities = [];
    private readonly Dictionary<(string Kind, string Name), Lane> _marks = [];
    private long _start;

    /// <summary>The events are newest first.</summary>
    public Timeline Build(List<HistoryEvent> events)
    {
        var info = run.WorkflowExecutionInfo;
        var isLatest = events[0].EventId == info.HistoryLength;
        var isLive = isLatest && info.Status == WorkflowExecutionStatus.Running;
        _start = Micros.Of(events[^1].EventTime);
        var end = Math.Max(isLive ? now : 0, events.Max(@event => Micros.Of(@event.EventTime)));
        foreach (var @event in Enumerable.Reverse(events)) Tell(@event);
        if (isLive) TellPending();
        foreach (var story in _stories.Values.Where(story => story.Lane.Outcome is ""))
        {
            if (isLatest && !isLive) story.End(end, Tone.Plain, "Left unfinished");
            else story.GoOn(end, isLive ? "Running" : "Goes on");
        }

        // What is still to come gets at most a third of the picture, or a long timer would squeeze out all that has happened.
        var horizon = _lanes.SelectMany(lane => lane.Bars).Select(bar => bar.To).Append(end).Max();
        var note = events.Count < info.HistoryLength
            ? $"Events {Words.Number(events[^1].EventId)} to {Words.Number(events[0].EventId)}. Page through the events for more."
            : "";
        if (_lanes.Count > MostLanes) note = $"{MostLanes} of {Words.Number(_lanes.Count)} rows. {note}";
        horizon = Math.Min(horizon, end + ((end - _start) / 2));

        // If not all fit, those that go on come before the latest.
        var open = _stories.Values.Where(story => !story.HasEnded).Select(story => story.Lane).ToHashSet();
        var shown = _lanes.OrderBy(open.Contains).TakeLast(MostLanes).ToHashSet();
        return new([.. _lanes.Where(shown.Contains)], _start, horizon, isLive ? end : 0, note);
    }

    private static (string Tone, string Outcome) OutcomeOf(HistoryEvent e) => Words.Of(e.EventType).Split(' ')[^1] switch
    {
        "completed" => (Tone.Good, "Completed"),
        "fired" => (Tone.Good, "Fired"),
        "failed" => (Tone.Bad, "Failed"),
        "out" => (Tone.Warn, "Timed out"),
        "terminated" => (Tone.Warn, "Terminated"),
        _ => (Tone.Plain, "Canceled"),
    };

    private void Tell(HistoryEvent e)
    {
        var (id, at) = (e.EventId, Micros.Of(e.EventTime));
        switch (e)
        {
            case { ActivityTaskScheduledEventAttributes: { } activity }:
                _activities[activity.ActivityId] = Begin("Activity", activity.ActivityType.Name, id, at);
                break;
            case { ActivityTaskStartedEventAttributes: { } started }:
                Find("Activity", started.ScheduledEventId).Start(at, started.Attempt, PayloadText.Of(started.LastFailure));
                break;
            case { TimerStartedEventAttributes: { } timer }:
                Begin("Timer", Words.Span(Micros.Of(timer.StartToFireTimeout)), id, at);
                break;
            case { StartChildWorkflowExecutionInitiatedEventAttributes: { } child }:
                Begin("Child", child.WorkflowType.Name, id, at);
                break;
            case { ChildWorkflowExecutionStartedEventAttributes: { } started }:
                Find("Child", started.InitiatedEventId).Lane.Child = started.WorkflowExecution;
                break;
            case { WorkflowExecutionUpdateAcceptedEventAttributes: { } update }:
                Begin("Update", update.AcceptedRequest?.Input?.Name ?? update.ProtocolInstanceId, id, at);
                break;
            case { WorkflowExecutionUpdateCompletedEventAttributes: { } update }:
                var failed = update.Outcome?.Failure is not null;
                Find("Update", update.AcceptedEventId).End(at, failed ? Tone.Bad : Tone.Good, failed ? "Failed" : "Completed");
                break;
            case { WorkflowExecutionSignaledEventAttributes: { } signal }:
                Mark("Signal", signal.SignalName, e, "mark");
                break;
            case { MarkerRecordedEventAttributes: { } marker }:
                Mark("Marker", marker.MarkerName, e, marker.Failure is null ? Tone.Plain : Tone.Bad);
                break;
            case { EventType: EventType.WorkflowTaskFailed or EventType.WorkflowTaskTimedOut }:
                Mark("Fault", Words.Of(e.EventType), e, OutcomeOf(e).Tone);
                break;
            case { EventType: EventType.WorkflowExecutionCancelRequested }:
                Mark("Request", "Cancel", e, Tone.Warn);
                break;
            default:
                End("Activity", ActivityEvents.EndedBy(e), e);
                End("Child", ChildEvents.EndedBy(e), e);
                End("Timer", e.TimerFiredEventAttributes?.StartedEventId ?? 0, e);
                End("Timer", e.TimerCanceledEventAttributes?.StartedEventId ?? 0, e);
                break;
        }
    }

    private void TellPending()
    {
        foreach (var activity in run.PendingActivities)
        {
            var story = _activities.GetValueOrDefault(activity.ActivityId) is { HasEnded: false } known
                ? known
                : Begin("Activity", activity.ActivityType.Name, eventId: 0, _start);
            story.GoOn(now, activity);
        }

        foreach (var timer in timers.Timers)
        {
            Find("Timer", timer.StartedEventId).GoOn(now, $"Fires {Words.When(timer.FireAt, now)}", timer.FireAt);
        }

        foreach (var child in run.PendingChildren) Find("Child", child.InitiatedId).GoOn(now, "Running");
    }

    private Story Begin(string kind, string name, long eventId, long at)
    {
        var story = _stories[eventId] = new(new(kind, name, eventId), at);
        _lanes.Add(story.Lane);
        return story;
    }

    /// <summary>What began before the stretch is known only by the id of its event.</summary>
    private Story Find(string kind, long eventId) =>
        _stories.GetValueOrDefault(eventId) ?? Begin(kind, $"of event {eventId}", eventId, _start);

    private void End(string kind, long eventId, HistoryEvent @event)
    {
        if (eventId > 0) Find(kind, eventId).End(Micros.Of(@event.EventTime), OutcomeOf(@event).Tone, OutcomeOf(@event).Outcome);
    }

    private void Mark(string kind, string name, HistoryEvent @event, string style)
    {
        if (!_marks.TryGetValue((kind, name), out var lane) || lane.Bars.Count == MostMarks)
        {
            _lanes.Add(lane = _marks[(kind, name)] = new(kind, name, @event.EventId));
        }

        var at = Micros.Of(@event.EventTime);
        lane.Bars.Add(new(at, at, style, $"Event {@event.EventId}"));
        lane.Outcome = lane.Bars.Count == 1 ? "Once" : $"{lane.Bars.Count} times";
    }
}
