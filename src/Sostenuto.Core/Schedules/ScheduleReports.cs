using Sostenuto.Core.Chains;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Schedules;

/// <summary>What a schedule hears of its runs. It may hear anything twice, and the end before the start.</summary>
internal static class ScheduleReports
{
    private const int RecentActions = 10;
    private const int NoteFailureBytes = 4_000;

    public static void Settle(ScheduleMachine schedule, Letter letter, Receipt receipt, long now)
    {
        if (!schedule.Outbox.Remove(letter) || letter.Errand != Errand.StartScheduledRun) return;
        if (Running(schedule, letter.RunId) is not { } action) return;
        if (receipt.Refusal is null)
        {
            Started(schedule.Record, action, now);
            return;
        }

        schedule.Record.Running.Remove(action);
        if (receipt.Refusal == RefusalCode.AlreadyExists) schedule.Record.SkippedCount++;
        else schedule.Record.DroppedCount++;
    }

    public static void Ended(ScheduleMachine schedule, ChainOutcome outcome, WorkflowExecutionStatus status, StepContext context)
    {
        var record = schedule.Record;
        if (Running(schedule, outcome.FirstRunId) is not { } action) return;
        schedule.Outbox.WithdrawStart(action.RunId);
        Started(record, action, context.Now);
        record.Running.Remove(action);
        record.Recent.FirstOrDefault(recent => recent.RunId == action.RunId)?.Status = (int)status;

        if (outcome.Closing.WorkflowExecutionCompletedEventAttributes is { } completed)
        {
            schedule.LastOutcome = new() { Result = Stored.Bytes(completed.Result) };
        }
        else if (status is WorkflowExecutionStatus.Failed or WorkflowExecutionStatus.TimedOut)
        {
            var failure = outcome.Closing.WorkflowExecutionFailedEventAttributes?.Failure
                ?? Failures.WorkflowTimeout();
            schedule.LastOutcome = new(schedule.LastOutcome) { Failure = Stored.Bytes(failure) };
            if (schedule.Definition.Policies.PauseOnFailure && !record.Paused)
            {
                var cause = Failures.Fit(failure, NoteFailureBytes).Message;
                var note = status == WorkflowExecutionStatus.TimedOut
                    ? $"paused due to workflow timeout: {action.WorkflowId}"
                    : $"paused due to workflow failure: {action.WorkflowId}: {cause}";
                ScheduleChanges.SetPaused(schedule, true, note, context.Now);
                record.Changes++;
            }
        }

        ScheduleClock.Advance(schedule, context);
    }

    private static ScheduledAction? Running(ScheduleMachine schedule, string runId) =>
        schedule.Record.Running.FirstOrDefault(action => action.RunId == runId);

    private static void Started(ScheduleRecord record, ScheduledAction action, long now)
    {
        if (action.StartedAt != 0) return;
        (action.StartedAt, action.Status) = (now, (int)WorkflowExecutionStatus.Running);
        record.StartedCount++;
        record.Recent.Add(action.Clone());
        if (record.Recent.Count > RecentActions) record.Recent.RemoveAt(0);
    }
}
