using Sostenuto.Core.Outbox;
using Sostenuto.Core.Runs;
using Policy = Temporalio.Api.Enums.V1.ScheduleOverlapPolicy;

namespace Sostenuto.Core.Schedules;

/// <summary>What becomes of an action that is due, given the runs that the schedule has going.</summary>
internal static class Overlaps
{
    public const int MostBuffered = 1_000;
    private const int MostTracked = 1_000;

    /// <summary>
    /// Must be followed by <see cref="Drain"/>, so that of several actions which are due at once the right one starts.
    /// </summary>
    public static void Admit(ScheduleMachine schedule, ScheduledAction action, StepContext context)
    {
        var record = schedule.Record;
        if (action.Overlap == 0) action.Overlap = (int)schedule.Definition.Policies.OverlapPolicy;
        var ahead = Math.Min(record.Running.Count, 1) + record.Buffer.Count;
        switch ((Policy)action.Overlap)
        {
            case Policy.Skip when ahead > 0:
            case Policy.BufferOne when ahead > 1:
            case Policy.AllowAll when record.Running.Any(other => IsSameTimeOfSpec(action, other)):
                record.SkippedCount++;
                return;
            case Policy.AllowAll:
                Dispatch(schedule, action, context);
                return;
            case Policy.CancelOther or Policy.TerminateOther:
                record.SkippedCount += record.Buffer.Count;
                record.Buffer.Clear();

                // Each action asks again, because a run that continues as new forgets that it was asked.
                foreach (var running in record.Running) running.StoppedBy = 0;
                break;
        }

        if (record.Buffer.Count < MostBuffered) record.Buffer.Add(action);
        else record.DroppedCount++;
    }

    public static void Drain(ScheduleMachine schedule, StepContext context)
    {
        var record = schedule.Record;
        while (record.Running.Count == 0 && record.Buffer is [var next, ..])
        {
            record.Buffer.RemoveAt(0);
            Dispatch(schedule, next, context);
        }

        if (record.Buffer is not [{ Overlap: (int)Policy.CancelOther or (int)Policy.TerminateOther } waiting, ..]
            || !MayStart(schedule, waiting))
        {
            return;
        }

        foreach (var running in record.Running.Where(running => running.StoppedBy < waiting.Overlap))
        {
            running.StoppedBy = waiting.Overlap;
            var errand = waiting.Overlap == (int)Policy.CancelOther ? Errand.CancelChain : Errand.TerminateChain;
            schedule.Outbox.Post(errand, running.WorkflowId, context.Now, runId: running.RunId);
        }
    }

    /// <summary>Backfills that share a time ask for one action. Each trigger is an action of its own.</summary>
    private static bool IsSameTimeOfSpec(ScheduledAction action, ScheduledAction other) =>
        action.Nominal == other.Nominal && !action.Triggered && !other.Triggered;

    private static bool MayStart(ScheduleMachine schedule, ScheduledAction action) => action.Manual || schedule.FollowsSpec;

    private static void Dispatch(ScheduleMachine schedule, ScheduledAction action, StepContext context)
    {
        var record = schedule.Record;
        if (!MayStart(schedule, action)) return;
        if (record.Limited && !action.Manual && --record.Remaining == 0) ScheduleClock.Aim(schedule, context.Now);

        action.WorkflowId = ScheduledRuns.FreeWorkflowId(schedule, action, context.Limits);
        action.RunId = context.NewId().ToString();
        if (record.Running.Count >= MostTracked && record.Running.FirstOrDefault(a => a.StartedAt != 0) is { } oldest)
        {
            record.Running.Remove(oldest);
        }

        record.Running.Add(action);
        schedule.Outbox.Post(Errand.StartScheduledRun, action.WorkflowId, context.Now, runId: action.RunId);
    }
}
