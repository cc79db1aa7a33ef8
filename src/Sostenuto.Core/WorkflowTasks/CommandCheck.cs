using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Memos;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Timers;
using Sostenuto.Core.Updates;
using Cause = Temporalio.Api.Enums.V1.WorkflowTaskFailedCause;

namespace Sostenuto.Core.WorkflowTasks;

internal sealed record CommandFault(Cause Cause, string Message);

/// <summary>
/// Rehearses a task's commands without touching the run, because one bad command voids them all.
/// Each feature remembers what the earlier commands would have changed, and this knows which cause to report.
/// </summary>
internal sealed class CommandCheck
{
    private readonly Run _run;
    private readonly Limits _limits;
    private readonly Step _step;
    private readonly UpdateRehearsal _updates;
    private readonly ActivityRehearsal _activities;
    private readonly TimerRehearsal _timers;
    private FieldsRehearsal? _memo;
    private FieldsRehearsal? _searchAttributes;
    private int _children;
    private int _signals;
    private int _cancels;
    private long _eventId;
    private bool _closed;

    /// <summary>The cause to report if the check in progress fails.</summary>
    private Cause _cause = Cause.BadUpdateWorkflowExecutionMessage;

    private CommandCheck(Step step)
    {
        (_step, _run, _limits) = (step, step.Run, step.Limits);
        (_updates, _activities, _timers) = (new(step), new(_run), new(_run));
        _children = _run.Children.Count;
        _signals = _run.ExternalRequests.Values.Count(request => request.IsSignal);
        _cancels = _run.ExternalRequests.Count - _signals;
        _eventId = (_run.WorkflowTask?.StartedEventId ?? 0) + 1;
    }

    public static CommandFault? FindFault(Step step, RespondWorkflowTaskCompletedRequest request)
    {
        var check = new CommandCheck(step);
        try
        {
            var messages = new UpdateMessages(request);
            foreach (var command in messages.PlaceAmongCommands()) check.Check(command, messages);
        }
        catch (RefusalException refusal)
        {
            return new(check._cause, $"{check._cause}: {refusal.Particulars ?? refusal.Message}");
        }

        // The workflow must see what arrived during its task before it may close. SDKs match this message exactly.
        return check._closed && step.Run.Buffer.Count > check._timers.FiringsWithdrawn
            ? new(Cause.UnhandledCommand, "UnhandledCommand")
            : null;
    }

    private void Check(Command command, UpdateMessages messages)
    {
        _eventId++;
        if (_closed)
        {
            throw RefusalException.Invalid(
                $"The command that closes the workflow must be the last, but {command.CommandType} follows it.");
        }

        switch (command)
        {
            case { ScheduleActivityTaskCommandAttributes: { } schedule }:
                Under(Cause.BadScheduleActivityAttributes, () => ActivityCommands.Validate(schedule, _run, _limits));
                Under(Cause.ScheduleActivityDuplicateId, () => _activities.Schedule(schedule.ActivityId, _eventId));
                Room(Cause.PendingActivitiesLimitExceeded, _activities.Count, _limits.PendingActivities, "pending activities");
                break;
            case { RequestCancelActivityTaskCommandAttributes: { } cancel }:
                Under(Cause.BadRequestCancelActivityAttributes, () => _activities.Cancel(cancel.ScheduledEventId));
                break;
            case { StartTimerCommandAttributes: { } start }:
                _cause = Cause.BadStartTimerAttributes;
                Require.Name(start.TimerId, "timer_id", _limits);
                Require.NotNegative(start.StartToFireTimeout, "start_to_fire_timeout");
                Under(Cause.StartTimerDuplicateId, () => _timers.Start(start.TimerId));
                break;
            case { CancelTimerCommandAttributes: { } cancel }:
                Under(Cause.BadCancelTimerAttributes, () => _timers.Cancel(Require.Name(cancel.TimerId, "timer_id", _limits)));
                break;
            case { CompleteWorkflowExecutionCommandAttributes: { } complete }:
                Close(Cause.BadCompleteWorkflowExecutionAttributes, complete.Result, "result");
                break;
            case { FailWorkflowExecutionCommandAttributes: { } fail }:
                Close(Cause.BadFailWorkflowExecutionAttributes, fail.Failure, "failure");
                Require.Present(fail.Failure, "failure");
                break;
            case { CancelWorkflowExecutionCommandAttributes: { } cancel }:
                Close(Cause.BadCancelWorkflowExecutionAttributes, cancel.Details, "details");
                break;
            case { RecordMarkerCommandAttributes: { } marker }:
                _cause = Cause.BadRecordMarkerAttributes;
                Require.Name(marker.MarkerName, "marker_name", _limits);
                Require.Bytes(
                    marker.Details.Values.Sum(details => (long)details.CalculateSize()), _limits.PayloadBytes, "details");
                break;
            case { ModifyWorkflowPropertiesCommandAttributes: { } modify }:
                _cause = Cause.BadModifyWorkflowPropertiesAttributes;
                var memo = Require.Present(modify.UpsertedMemo, "upserted_memo").Fields;
                Require.Bytes((_memo ??= new(_run.Memo)).Upsert(memo), _limits.MemoBytes, "memo");
                break;
            case { UpsertWorkflowSearchAttributesCommandAttributes: { } upsert }:
                _cause = Cause.BadSearchAttributes;
                var fields = Require.Present(upsert.SearchAttributes, "search_attributes").IndexedFields;
                SearchAttributeRules.Check(upsert.SearchAttributes, _step.SearchSchema, _limits);
                _searchAttributes ??= new(_run.SearchAttributes);
                Require.Bytes(_searchAttributes.Upsert(fields), _limits.SearchAttributeBytes, "search_attributes");
                Require.Room(_searchAttributes.Count, _limits.SearchAttributeKeys, "search attributes");
                break;
            case { StartChildWorkflowExecutionCommandAttributes: { } child }:
                Under(Cause.BadSearchAttributes, () => CheckAttributes(child.SearchAttributes));
                Under(Cause.BadStartChildExecutionAttributes, () => ChildCommands.Validate(child, _step));
                Room(Cause.PendingChildWorkflowsLimitExceeded, ++_children, _limits.PendingChildren, "pending children");
                break;
            case { SignalExternalWorkflowExecutionCommandAttributes: { } signal }:
                Under(Cause.BadSignalWorkflowExecutionAttributes, () => ExternalRequests.Validate(signal, _step));
                Room(Cause.PendingSignalsLimitExceeded, ++_signals, _limits.PendingSignals, "pending signals to others");
                break;
            case { RequestCancelExternalWorkflowExecutionCommandAttributes: { } cancel }:
                Under(Cause.BadRequestCancelExternalWorkflowExecutionAttributes, () => ExternalRequests.Validate(cancel, _step));
                Room(Cause.PendingRequestCancelLimitExceeded, ++_cancels, _limits.PendingCancels, "pending cancel requests");
                break;
            case { ContinueAsNewWorkflowExecutionCommandAttributes: { } next }:
                Under(Cause.BadSearchAttributes, () => CheckAttributes(next.SearchAttributes));
                Under(Cause.BadContinueAsNewAttributes, () => ContinueAsNew.Validate(next, _step));
                _closed = true;
                break;
            case { ProtocolMessageCommandAttributes: { } pointer }:
                _cause = Cause.BadUpdateWorkflowExecutionMessage;
                var message = messages.Find(pointer.MessageId);
                _updates.Check(message);
                if (UpdateMessages.IsRejection(message)) _eventId--;
                break;
            case { AttributesCase: Command.AttributesOneofCase.None }:
                _cause = Cause.WorkflowWorkerUnhandledFailure;
                throw RefusalException.Invalid($"The {command.CommandType} command has no attributes.");
            default:
                _cause = Cause.FeatureDisabled;
                throw RefusalException.Unimplemented($"the {command.CommandType} command");
        }
    }

    private void Close(Cause cause, IMessage? payload, string field)
    {
        (_cause, _closed) = (cause, true);
        Require.Size(payload, _limits.PayloadBytes, field);
    }

    private void CheckAttributes(SearchAttributes? attributes) =>
        SearchAttributeRules.Check(attributes, _step.SearchSchema, _limits);

    private void Room(Cause cause, int count, long limit, string what) => Under(cause, () => Require.Room(count, limit, what));

    private void Under(Cause cause, Action check)
    {
        _cause = cause;
        check();
    }
}
