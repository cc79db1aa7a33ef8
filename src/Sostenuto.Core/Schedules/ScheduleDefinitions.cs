using System.Text;
using Sostenuto.Core.Calendars;
using Sostenuto.Core.Features;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Schedules;

/// <summary>What a caller may ask of a schedule.</summary>
internal static class ScheduleDefinitions
{
    private const long DefaultCatchupWindow = 365 * Micros.Day;
    private const long ShortestCatchupWindow = 10 * Micros.Second;
    private const int NoteBytes = 8 * 1024;

    /// <summary>Returns the schedule as it is stored and described. The context's schema is that of workflows.</summary>
    public static Schedule Canonical(Schedule? schedule, string scheduleId, StepContext context)
    {
        var start =
            Require.Present(Require.Present(schedule, "schedule").Action?.StartWorkflow, "schedule.action.start_workflow");
        if (start.CronSchedule.Length > 0) throw RefusalException.Invalid("A schedule's action cannot have a cron_schedule.");
        if (start.WorkflowIdReusePolicy is not (WorkflowIdReusePolicy.Unspecified or WorkflowIdReusePolicy.AllowDuplicate))
        {
            throw RefusalException.Invalid("A schedule's action cannot have a workflow_id_reuse_policy.");
        }

        var policies = schedule.Policies?.Clone() ?? new();
        Require.Known(policies.OverlapPolicy, "schedule.policies.overlap_policy");
        Require.NotNegative(policies.CatchupWindow, "schedule.policies.catchup_window");
        if (policies.OverlapPolicy == ScheduleOverlapPolicy.Unspecified) policies.OverlapPolicy = ScheduleOverlapPolicy.Skip;
        var window = Micros.Of(policies.CatchupWindow);
        policies.CatchupWindow = Micros.ToDuration(window > 0 ? Math.Max(window, ShortestCatchupWindow) : DefaultCatchupWindow);

        RequireNote(schedule.State?.Notes ?? "", "schedule.state.notes");
        if (schedule.State?.RemainingActions < 0)
        {
            throw RefusalException.Invalid("schedule.state.remaining_actions cannot be negative.");
        }

        var canonical = new Schedule
        {
            Spec = ScheduleSpecs.Canonical(schedule.Spec),
            Action = new() { StartWorkflow = new(start) { WorkflowId = start.WorkflowId is "" ? scheduleId : start.WorkflowId } },
            Policies = policies,
        };

        if (SearchCost.IsBeyondFirstRelease(canonical.Spec)) context.Features.Require(Feature.ManyScheduleExclusions);
        if (start.TaskQueue is { Kind: TaskQueueKind.Unspecified } queue)
        {
            canonical.Action.StartWorkflow.TaskQueue = new(queue) { Kind = TaskQueueKind.Normal };
        }

        // The TypeScript SDK cannot send back a policy that it has read with a coefficient of zero.
        if (start.RetryPolicy is { BackoffCoefficient: 0 })
        {
            canonical.Action.StartWorkflow.RetryPolicy.BackoffCoefficient = context.Limits.WorkflowRetry.BackoffCoefficient;
        }

        var longestId = ScheduledRuns.WorkflowId(canonical, new() { Overlap = (int)ScheduleOverlapPolicy.AllowAll });
        RunStart.Validate(ScheduledRuns.Request(canonical.Action.StartWorkflow, longestId), context.Limits, context.SearchSchema);
        return canonical;
    }

    public static void Validate(SchedulePatch? patch)
    {
        if (patch is null) return;
        if (patch.TimeSkippingConfig?.CalculateSize() > 0) throw RefusalException.Unimplemented("time_skipping_config");
        if (patch is { Pause.Length: > 0, Unpause.Length: > 0 })
        {
            throw RefusalException.Invalid("A patch cannot pause and unpause.");
        }

        RequireNote(patch.Pause + patch.Unpause, "The note");
        Require.Known(patch.TriggerImmediately?.OverlapPolicy ?? default, "trigger_immediately.overlap_policy");
        Require.Instant(patch.TriggerImmediately?.ScheduledTime, "trigger_immediately.scheduled_time");
        foreach (var backfill in patch.BackfillRequest)
        {
            Require.Known(backfill.OverlapPolicy, "backfill_request.overlap_policy");
            RequireRange(backfill.StartTime, backfill.EndTime);
        }
    }

    public static void RequireRange(Timestamp? start, Timestamp? end)
    {
        if (Require.Instant(Require.Present(start, "start_time"), "start_time")
            > Require.Instant(Require.Present(end, "end_time"), "end_time"))
        {
            throw RefusalException.Invalid("end_time is before start_time.");
        }
    }

    private static void RequireNote(string note, string field) =>
        Require.Bytes(Encoding.UTF8.GetByteCount(note), NoteBytes, field);
}
