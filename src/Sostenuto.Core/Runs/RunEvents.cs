using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Resets;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Core.Timers;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;
using Attributes = Temporalio.Api.History.V1.HistoryEvent.AttributesOneofCase;

namespace Sostenuto.Core.Runs;

/// <summary>How each event changes a run. Applying a whole history to an empty run rebuilds it.</summary>
internal static class RunEvents
{
    public static void Apply(Run run, HistoryEvent @event)
    {
        var record = run.Record;
        if (@event.EventId != record.LastEventId + 1 || record.ClosedAt != 0)
        {
            throw new InvalidOperationException(
                $"Event {@event.EventId} cannot follow event {record.LastEventId} of a {run.Status} run.");
        }

        record.LastEventId = @event.EventId;
        record.LastEventVersion = @event.Version;
        record.HistoryBytes += @event.CalculateSize();

        switch (@event.AttributesCase)
        {
            case Attributes.WorkflowExecutionStartedEventAttributes: Start(run, @event); break;
            case Attributes.WorkflowExecutionCancelRequestedEventAttributes: record.CancelRequested = true; break;
            case Attributes.WorkflowExecutionCompletedEventAttributes:
                Close(run, @event, WorkflowExecutionStatus.Completed);
                break;
            case Attributes.WorkflowExecutionFailedEventAttributes: Close(run, @event, WorkflowExecutionStatus.Failed); break;
            case Attributes.WorkflowExecutionCanceledEventAttributes: Close(run, @event, WorkflowExecutionStatus.Canceled); break;
            case Attributes.WorkflowExecutionTerminatedEventAttributes:
                Close(run, @event, WorkflowExecutionStatus.Terminated);
                break;
            case Attributes.WorkflowExecutionTimedOutEventAttributes: Close(run, @event, WorkflowExecutionStatus.TimedOut); break;

            case Attributes.WorkflowExecutionContinuedAsNewEventAttributes:
                Close(run, @event, WorkflowExecutionStatus.ContinuedAsNew);
                break;
            case Attributes.WorkflowTaskScheduledEventAttributes:
                run.TaskRecord.Pending = WorkflowTaskEvents.Scheduled(@event);
                break;
            case Attributes.WorkflowTaskStartedEventAttributes: WorkflowTaskEvents.Started(run.TaskRecord.Pending, @event); break;
            case Attributes.WorkflowTaskCompletedEventAttributes:
                AutoResetPoints.TaskCompleted(run, @event);
                WorkflowTaskEvents.Completed(run);
                break;
            case Attributes.WorkflowTaskFailedEventAttributes when @event.WorkflowTaskFailedEventAttributes.NewRunId != "":
                RunReset.Forked(run, @event);
                break;
            case Attributes.WorkflowTaskFailedEventAttributes:
            case Attributes.WorkflowTaskTimedOutEventAttributes: WorkflowTaskEvents.Ended(run); break;

            case Attributes.ActivityTaskScheduledEventAttributes: ActivityEvents.Scheduled(run, @event); break;
            case Attributes.ActivityTaskStartedEventAttributes: ActivityEvents.Started(run, @event); break;
            case Attributes.ActivityTaskCancelRequestedEventAttributes: ActivityEvents.CancelRequested(run, @event); break;
            case Attributes.ActivityTaskCompletedEventAttributes:
            case Attributes.ActivityTaskFailedEventAttributes:
            case Attributes.ActivityTaskTimedOutEventAttributes:
            case Attributes.ActivityTaskCanceledEventAttributes: run.Activities.Remove(ActivityEvents.EndedBy(@event)); break;

            case Attributes.TimerStartedEventAttributes: WorkflowTimers.Started(run, @event); break;
            case Attributes.TimerFiredEventAttributes: run.Timers.Remove(@event.TimerFiredEventAttributes.TimerId); break;
            case Attributes.TimerCanceledEventAttributes: run.Timers.Remove(@event.TimerCanceledEventAttributes.TimerId); break;

            case Attributes.WorkflowExecutionSignaledEventAttributes: WorkflowSignals.Signaled(run, @event); break;
            case Attributes.MarkerRecordedEventAttributes: break;
            case Attributes.WorkflowPropertiesModifiedEventAttributes:
                run.Memo.Upsert(@event.WorkflowPropertiesModifiedEventAttributes.UpsertedMemo.Fields);
                break;
            case Attributes.UpsertWorkflowSearchAttributesEventAttributes:
                run.SearchAttributes.Upsert(@event.UpsertWorkflowSearchAttributesEventAttributes.SearchAttributes.IndexedFields);
                break;

            case Attributes.StartChildWorkflowExecutionInitiatedEventAttributes:
                ChildEvents.Initiated(run, @event);
                break;
            case Attributes.ChildWorkflowExecutionStartedEventAttributes:
                ChildEvents.Started(run, @event);
                break;
            case Attributes.StartChildWorkflowExecutionFailedEventAttributes:
            case Attributes.ChildWorkflowExecutionCompletedEventAttributes:
            case Attributes.ChildWorkflowExecutionFailedEventAttributes:
            case Attributes.ChildWorkflowExecutionCanceledEventAttributes:
            case Attributes.ChildWorkflowExecutionTimedOutEventAttributes:
            case Attributes.ChildWorkflowExecutionTerminatedEventAttributes:
                run.Children.Remove(ChildEvents.EndedBy(@event));
                break;
            case Attributes.SignalExternalWorkflowExecutionInitiatedEventAttributes:
            case Attributes.RequestCancelExternalWorkflowExecutionInitiatedEventAttributes:
                ExternalRequests.Initiated(run, @event);
                break;
            case Attributes.ExternalWorkflowExecutionSignaledEventAttributes:
            case Attributes.SignalExternalWorkflowExecutionFailedEventAttributes:
            case Attributes.ExternalWorkflowExecutionCancelRequestedEventAttributes:
            case Attributes.RequestCancelExternalWorkflowExecutionFailedEventAttributes:
                run.ExternalRequests.Remove(ExternalRequests.AnsweredBy(@event));
                break;
            case Attributes.WorkflowExecutionUpdateAdmittedEventAttributes:
            case Attributes.WorkflowExecutionUpdateAcceptedEventAttributes:
            case Attributes.WorkflowExecutionUpdateCompletedEventAttributes:
                UpdateEvents.Apply(run, @event);
                break;
            default: throw new InvalidOperationException($"No rule applies {@event.EventType} events.");
        }
    }

    private static void Start(Run run, HistoryEvent @event)
    {
        var (record, started) = (run.Record, @event.WorkflowExecutionStartedEventAttributes);
        record.Status = (int)WorkflowExecutionStatus.Running;
        record.WorkflowType = started.WorkflowType.Name;
        record.TaskQueue = started.TaskQueue.Name;
        record.FirstRunId = started.FirstExecutionRunId;
        record.StartedAt = Micros.Of(@event.EventTime);
        record.FirstTaskAt = record.StartedAt + Micros.Of(started.FirstWorkflowTaskBackoff);
        record.ExecutionTimeoutMicros = Micros.Of(started.WorkflowExecutionTimeout);
        record.RunTimeoutMicros = Micros.Of(started.WorkflowRunTimeout);
        record.TaskTimeoutMicros = Micros.Of(started.WorkflowTaskTimeout);
        record.ExecutionExpiresAt = Micros.Of(started.WorkflowExecutionExpirationTime);
        record.RunExpiresAt = Micros.Least(Micros.After(record.FirstTaskAt, record.RunTimeoutMicros), record.ExecutionExpiresAt);
        record.RetryPolicy = Stored.Bytes(started.RetryPolicy);
        record.Attempt = started.Attempt;
        record.CronSchedule = started.CronSchedule;
        record.PreviousRunId = started.ContinuedExecutionRunId;
        record.AuthorRunId = started.OriginalExecutionRunId;
        record.Parent = Ancestors.Of(started.ParentWorkflowExecution);
        record.ParentInitiatedEventId = started.ParentInitiatedEventId;
        record.Root = Ancestors.Of(started.RootWorkflowExecution);
        record.ScheduleId = ScheduledRuns.ScheduleOf(started.SearchAttributes);
        record.HasUserMetadata = @event.UserMetadata is not null;
        record.Priority = Stored.Bytes(started.Priority);
        AutoResetPoints.Inherit(run, started);
        run.Memo.Set(started.Memo?.Fields);
        if (started.SearchAttributes is { } attributes) run.SearchAttributes.Upsert(attributes.IndexedFields);
    }

    private static void Close(Run run, HistoryEvent @event, WorkflowExecutionStatus status)
    {
        run.Record.Status = (int)status;
        run.Record.ClosedAt = Micros.Of(@event.EventTime);
        run.Record.NextRunId = RunChains.NextRunId(@event);
        run.TaskRecord.Pending = null;
        run.Activities.Clear();
        run.Timers.Clear();
        run.Children.Clear();
        run.ExternalRequests.Clear();
    }
}
