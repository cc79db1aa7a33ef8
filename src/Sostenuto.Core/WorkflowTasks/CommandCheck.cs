using Sostenuto.Core.Activities;
using Sostenuto.Core.Memos;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Cause = Temporalio.Api.Enums.V1.WorkflowTaskFailedCause;

namespace Sostenuto.Core.WorkflowTasks;

internal sealed record CommandFault(Cause Cause, string Message);

/// <summary>
/// Rehearses a task's commands without touching the run, because one bad command voids them all.
/// It remembers just what the earlier commands would have changed.
/// </summary>
internal sealed class CommandCheck
{
    private readonly Run _run;
    private readonly Limits _limits;
    private readonly Dictionary<string, bool> _timerIsPending = [];
    private readonly Dictionary<string, bool> _activityIdIsTaken = [];
    private readonly Dictionary<long, string> _scheduledActivityIds = [];
    private readonly HashSet<long> _canceledActivities = [];
    private FieldsRehearsal? _memo;
    private FieldsRehearsal? _searchAttributes;
    private int _bufferedEvents;
    private long _eventId;
    private bool _closed;

    /// <summary>The cause to report if the check in progress fails.</summary>
    private Cause _cause;

    private CommandCheck(Step step)
    {
        (_run, _limits) = (step.Run, step.Limits);
        _bufferedEvents = _run.Buffer.Count;
        _eventId = (_run.WorkflowTask?.StartedEventId ?? 0) + 1;
    }

    public static CommandFault? FindFault(Step step, RespondWorkflowTaskCompletedRequest request)
    {
        var check = new CommandCheck(step);
        try
        {
            if (request.Messages.Count > 0) throw check.Unsupported("workflow updates");
            foreach (var command in request.Commands) check.Check(command);
        }
        catch (RefusalException refusal)
        {
            return new(check._cause, $"{check._cause}: {refusal.Message}");
        }

        // The workflow must see what arrived during its task before it may close. SDKs match this message exactly.
        return check._closed && check._bufferedEvents > 0 ? new(Cause.UnhandledCommand, "UnhandledCommand") : null;
    }

    private void Check(Command command)
    {
        _eventId++;
        if (_closed)
        {
            throw RefusalException.Invalid(
                $"The command that closes the workflow must be the last, but {command.CommandType} follows it.");
        }
        switch (command)
        {
            case { ScheduleActivityTaskCommandAttributes: { } schedule }: ScheduleActivity(schedule); break;
            case { RequestCancelActivityTaskCommandAttributes: { } cancel }: CancelActivity(cancel.ScheduledEventId); break;
            case { StartTimerCommandAttributes: { } start }: StartTimer(start); break;
            case { CancelTimerCommandAttributes: { } cancel }: CancelTimer(cancel.TimerId); break;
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
                var size = (_searchAttributes ??= new(_run.SearchAttributes)).Upsert(fields);
                Require.Bytes(size, _limits.SearchAttributeBytes, "search_attributes");
                break;
            case { AttributesCase: Command.AttributesOneofCase.None }:
                _cause = Cause.WorkflowWorkerUnhandledFailure;
                throw RefusalException.Invalid($"The {command.CommandType} command has no attributes.");
            default:
                throw Unsupported($"the {command.CommandType} command");
        }
    }

    private void ScheduleActivity(ScheduleActivityTaskCommandAttributes command)
    {
        _cause = Cause.BadScheduleActivityAttributes;
        ActivityCommands.Validate(command, _run, _limits);

        _cause = Cause.ScheduleActivityDuplicateId;
        if (_activityIdIsTaken.GetValueOrDefault(command.ActivityId, _run.Activities.Find(command.ActivityId) is not null))
        {
            throw RefusalException.Invalid($"activity_id {command.ActivityId} belongs to an activity that is still pending.");
        }

        _cause = Cause.PendingActivitiesLimitExceeded;
        if (_run.Activities.Count + _scheduledActivityIds.Count >= _limits.PendingActivities)
        {
            throw RefusalException.Invalid(
                $"The run would have more than {_limits.PendingActivities} pending activities, which is the limit.");
        }

        _activityIdIsTaken[command.ActivityId] = true;
        _scheduledActivityIds[_eventId] = command.ActivityId;
    }

    private void CancelActivity(long scheduledEventId)
    {
        _cause = Cause.BadRequestCancelActivityAttributes;
        var pending = _run.Activities.Find(scheduledEventId);
        var activityId = pending?.ActivityId
            ?? _scheduledActivityIds.GetValueOrDefault(scheduledEventId)
            ?? throw RefusalException.Invalid($"scheduled_event_id {scheduledEventId} is not that of a pending activity.");
        // The first request frees the id of an activity that no worker holds. A second must not free it for its next user.
        if ((pending is null || ActivityCommands.CancelsAtOnce(pending)) && _canceledActivities.Add(scheduledEventId))
        {
            _activityIdIsTaken[activityId] = false;
        }
    }

    private void StartTimer(StartTimerCommandAttributes command)
    {
        _cause = Cause.BadStartTimerAttributes;
        Require.Name(command.TimerId, "timer_id", _limits);
        Require.NotNegative(command.StartToFireTimeout, "start_to_fire_timeout");

        _cause = Cause.StartTimerDuplicateId;
        if (IsPending(command.TimerId))
        {
            throw RefusalException.Invalid($"timer_id {command.TimerId} belongs to a timer that is still pending.");
        }
        _timerIsPending[command.TimerId] = true;
    }

    private void CancelTimer(string timerId)
    {
        _cause = Cause.BadCancelTimerAttributes;
        Require.Name(timerId, "timer_id", _limits);
        if (!IsPending(timerId)) throw RefusalException.Invalid($"timer_id {timerId} is not that of a pending timer.");
        if (!_timerIsPending.ContainsKey(timerId) && _run.Timers[timerId].Fired) _bufferedEvents--;
        _timerIsPending[timerId] = false;
    }

    private bool IsPending(string timerId) => _timerIsPending.GetValueOrDefault(timerId, _run.Timers.Find(timerId) is not null);

    private void Close(Cause cause, IMessage? payload, string field)
    {
        (_cause, _closed) = (cause, true);
        Require.Size(payload, _limits.PayloadBytes, field);
    }

    private RefusalException Unsupported(string feature)
    {
        _cause = Cause.FeatureDisabled;
        return RefusalException.Unimplemented(feature);
    }
}
