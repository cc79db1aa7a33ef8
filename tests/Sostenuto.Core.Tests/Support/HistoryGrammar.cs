using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Support;

/// <summary>The shape of history that SDKs can replay, stated from the protocol and without any of the core's code.</summary>
internal sealed class HistoryGrammar
{
    private readonly Dictionary<long, long> _activityStarts = [];
    private readonly HashSet<long> _cancelRequested = [];
    private readonly Dictionary<string, long> _timers = [];
    private long _taskScheduled;
    private long _taskStarted;
    private long _commandsOf;

    public static bool IsNews(HistoryEvent e) =>
        e.EventType is WorkflowExecutionSignaled or WorkflowExecutionCancelRequested or TimerFired
            or ActivityTaskCompleted or ActivityTaskFailed or ActivityTaskTimedOut or ActivityTaskCanceled
        or ChildWorkflowExecutionStarted or ChildWorkflowExecutionCompleted or ChildWorkflowExecutionTerminated
        or StartChildWorkflowExecutionFailed or WorkflowExecutionUpdateAdmitted
        or ExternalWorkflowExecutionSignaled or SignalExternalWorkflowExecutionFailed
        or ExternalWorkflowExecutionCancelRequested or RequestCancelExternalWorkflowExecutionFailed;

    public static void Check(List<HistoryEvent> history)
    {
        var (grammar, others) = (new HistoryGrammar(), new ExchangeGrammar());
        for (var i = 0; i < history.Count; i++)
        {
            var e = history[i];
            Assert.Equal(i + 1, e.EventId);
            Assert.Equal($"{e.EventType}EventAttributes", $"{e.AttributesCase}");
            Assert.Equal(i == 0, e.EventType == WorkflowExecutionStarted);
            Assert.True(i == history.Count - 1 || !IsClosing(e), "Events follow the one that closed the run.");
            grammar.CheckTasks(e);
            grammar.CheckCommands(e);
            grammar.CheckActivities(e);
            grammar.CheckTimers(e);
            others.Check(e);
        }

        Assert.All(grammar._activityStarts.Values, started => Assert.Equal(0, started));
        Assert.True(history.Count(e => e.EventType == WorkflowExecutionCancelRequested) <= 1);
    }

    private static bool IsClosing(HistoryEvent e) => e.EventType is WorkflowExecutionCompleted or WorkflowExecutionFailed
        or WorkflowExecutionCanceled or WorkflowExecutionTerminated or WorkflowExecutionTimedOut
        or WorkflowExecutionContinuedAsNew;

    private void CheckTasks(HistoryEvent e)
    {
        (long, long)? ends = e switch
        {
            { WorkflowTaskCompletedEventAttributes: { } a } => (a.ScheduledEventId, a.StartedEventId),
            { WorkflowTaskFailedEventAttributes: { } a } => (a.ScheduledEventId, a.StartedEventId),
            { WorkflowTaskTimedOutEventAttributes: { } a } => (a.ScheduledEventId, a.StartedEventId),
            _ => null,
        };
        if (ends is not null)
        {
            Assert.NotEqual(0, _taskScheduled);
            Assert.Equal((_taskScheduled, _taskStarted), ends);
            (_taskScheduled, _taskStarted) = (0, 0);
            return;
        }

        Assert.True(_taskStarted == 0, $"{e.EventType} stands between the start and the end of a workflow task.");
        if (e.EventType == WorkflowTaskScheduled)
        {
            Assert.Equal(0, _taskScheduled);
            _taskScheduled = e.EventId;
        }
        else if (e.EventType == WorkflowTaskStarted)
        {
            Assert.Equal(_taskScheduled, e.WorkflowTaskStartedEventAttributes.ScheduledEventId);
            _taskStarted = e.EventId;
        }
    }

    private void CheckCommands(HistoryEvent e)
    {
        var completedBy = e.ActivityTaskScheduledEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.ActivityTaskCancelRequestedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.TimerStartedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.TimerCanceledEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.MarkerRecordedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.WorkflowPropertiesModifiedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.WorkflowExecutionCompletedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.WorkflowExecutionFailedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.WorkflowExecutionCanceledEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.WorkflowExecutionContinuedAsNewEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.StartChildWorkflowExecutionInitiatedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.SignalExternalWorkflowExecutionInitiatedEventAttributes?.WorkflowTaskCompletedEventId
            ?? e.RequestCancelExternalWorkflowExecutionInitiatedEventAttributes?.WorkflowTaskCompletedEventId;
        if (e.EventType is WorkflowExecutionUpdateAccepted or WorkflowExecutionUpdateCompleted)
        {
            Assert.True(_commandsOf > 0, $"{e.EventType} does not follow a completed task.");
            return;
        }

        if (completedBy is null) _commandsOf = e.EventType == WorkflowTaskCompleted ? e.EventId : -1;
        else Assert.Equal(_commandsOf, completedBy);
    }

    private void CheckActivities(HistoryEvent e)
    {
        switch (e)
        {
            case { EventType: ActivityTaskScheduled }: _activityStarts.Add(e.EventId, 0); break;
            case { ActivityTaskStartedEventAttributes: { } a }:
                Assert.Equal(0, _activityStarts[a.ScheduledEventId]);
                _activityStarts[a.ScheduledEventId] = e.EventId;
                break;
            case { ActivityTaskCancelRequestedEventAttributes: { } a }:
                Assert.Contains(a.ScheduledEventId, _activityStarts.Keys);
                _cancelRequested.Add(a.ScheduledEventId);
                break;
            case { ActivityTaskCompletedEventAttributes: { } a }:
                End(a.ScheduledEventId, a.StartedEventId, mustHaveStarted: true);
                break;
            case { ActivityTaskFailedEventAttributes: { } a }:
                End(a.ScheduledEventId, a.StartedEventId, mustHaveStarted: true);
                break;
            case { ActivityTaskTimedOutEventAttributes: { } a }:
                End(a.ScheduledEventId, a.StartedEventId, mustHaveStarted: false);
                break;
            case { ActivityTaskCanceledEventAttributes: { } a }:
                Assert.Contains(a.ScheduledEventId, _cancelRequested);
                End(a.ScheduledEventId, a.StartedEventId, mustHaveStarted: false);
                break;
        }

        void End(long scheduled, long started, bool mustHaveStarted)
        {
            Assert.True(_activityStarts.Remove(scheduled, out var recorded), "An activity ended that was not pending.");
            Assert.Equal(recorded, started);
            Assert.True(started != 0 || !mustHaveStarted);
        }
    }

    private void CheckTimers(HistoryEvent e)
    {
        if (e.TimerStartedEventAttributes is { } started) _timers.Add(started.TimerId, e.EventId);
        if (e.TimerCanceledEventAttributes is { } canceled) End(canceled.TimerId, canceled.StartedEventId);
        if (e.TimerFiredEventAttributes is { } fired) End(fired.TimerId, fired.StartedEventId);

        void End(string timerId, long startedEventId) =>
            Assert.True(_timers.Remove(timerId, out var recorded) && recorded == startedEventId);
    }
}
