using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Timers;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>The command and the completed task from which an event comes.</summary>
internal readonly record struct CommandOrigin(Command Command, long CompletedEventId, string Identity)
{
    public HistoryEvent Mark(HistoryEvent @event)
    {
        @event.UserMetadata = Command.UserMetadata;
        @event.EventGroupMarkers.Add(Command.EventGroupMarkers);
        return @event;
    }
}

/// <summary>
/// Turns commands that passed <see cref="CommandCheck"/> into events: one each, in order, with nothing in between.
/// Only the rejection of an update makes none.
/// </summary>
internal static class Commands
{
    /// <summary>Returns the scheduled activities that the worker offered to run itself.</summary>
    public static List<PendingActivity> Apply(Step step, RespondWorkflowTaskCompletedRequest request, long completedEventId)
    {
        var eager = new List<PendingActivity>();
        var messages = new UpdateMessages(request);
        foreach (var command in messages.PlaceAmongCommands())
        {
            var origin = new CommandOrigin(command, completedEventId, request.Identity);
            switch (command)
            {
                case { ScheduleActivityTaskCommandAttributes: { } schedule }:
                    var activity = ActivityCommands.Schedule(step, origin, schedule);
                    if (schedule.RequestEagerExecution) eager.Add(activity);
                    break;
                case { RequestCancelActivityTaskCommandAttributes: { } cancel }:
                    ActivityCommands.RequestCancel(step, origin, cancel);
                    break;
                case { StartTimerCommandAttributes: { } start }: WorkflowTimers.Start(step, origin, start); break;
                case { CancelTimerCommandAttributes: { } cancel }: WorkflowTimers.Cancel(step, origin, cancel); break;
                case { CompleteWorkflowExecutionCommandAttributes: { } complete }:
                    RunClosing.Complete(step, origin, complete);
                    break;
                case { FailWorkflowExecutionCommandAttributes: { } fail }: RunClosing.Fail(step, origin, fail); break;
                case { CancelWorkflowExecutionCommandAttributes: { } cancel }: RunClosing.Cancel(step, origin, cancel); break;
                case { RecordMarkerCommandAttributes: { } marker }: RecordMarker(step, origin, marker); break;
                case { ModifyWorkflowPropertiesCommandAttributes: { } modify }: UpsertMemo(step, origin, modify); break;
                case { UpsertWorkflowSearchAttributesCommandAttributes: { } upsert }:
                    UpsertSearchAttributes(step, origin, upsert);
                    break;
                case { StartChildWorkflowExecutionCommandAttributes: { } child }:
                    ChildCommands.Start(step, origin, child);
                    break;
                case { SignalExternalWorkflowExecutionCommandAttributes: { } signal }:
                    ExternalRequests.Signal(step, origin, signal);
                    break;
                case { RequestCancelExternalWorkflowExecutionCommandAttributes: { } cancel }:
                    ExternalRequests.Cancel(step, origin, cancel);
                    break;
                case { ContinueAsNewWorkflowExecutionCommandAttributes: { } next }:
                    ContinueAsNew.Apply(step, origin, next);
                    break;
                case { ProtocolMessageCommandAttributes: { } pointer }:
                    UpdateMessages.Apply(step, origin, messages.Find(pointer.MessageId));
                    break;
                default: throw new InvalidOperationException($"No rule applies {command.AttributesCase}.");
            }
        }

        return eager;
    }

    /// <summary>
    /// Comes after all the commands, because nothing may stand between their events, and after the buffered events, which
    /// happened earlier.
    /// </summary>
    public static void CancelUnstartedActivities(Step step, RespondWorkflowTaskCompletedRequest request)
    {
        foreach (var command in request.Commands)
        {
            if (command.RequestCancelActivityTaskCommandAttributes is { } cancel
                && step.Run.Activities.Find(cancel.ScheduledEventId) is { } activity
                && ActivityCommands.CancelsAtOnce(activity))
            {
                ActivityAttempts.EndCanceled(step, activity, TextPayloads.Of(TemporalWords.ActivityNotStarted), request.Identity);
            }
        }
    }

    private static void RecordMarker(Step step, CommandOrigin origin, RecordMarkerCommandAttributes command) =>
        step.Append(EventType.MarkerRecorded, origin.Mark(new()
        {
            MarkerRecordedEventAttributes = new()
            {
                MarkerName = command.MarkerName,
                Details = { command.Details },
                Header = command.Header,
                Failure = Failures.Fit(command.Failure, step.Limits.PayloadBytes),
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    private static void UpsertMemo(Step step, CommandOrigin origin, ModifyWorkflowPropertiesCommandAttributes command) =>
        step.Append(EventType.WorkflowPropertiesModified, origin.Mark(new()
        {
            WorkflowPropertiesModifiedEventAttributes = new()
            {
                UpsertedMemo = command.UpsertedMemo,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));

    private static void UpsertSearchAttributes(
        Step step, CommandOrigin origin, UpsertWorkflowSearchAttributesCommandAttributes command) =>
        step.Append(EventType.UpsertWorkflowSearchAttributes, origin.Mark(new()
        {
            UpsertWorkflowSearchAttributesEventAttributes = new()
            {
                SearchAttributes = command.SearchAttributes,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));
}
