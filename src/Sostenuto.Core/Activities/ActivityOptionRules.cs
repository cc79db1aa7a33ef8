using System.Text.Json;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Temporalio.Api.Activity.V1;
using FieldMask = Google.Protobuf.WellKnownTypes.FieldMask;

namespace Sostenuto.Core.Activities;

/// <summary>What an activity's queue, timeouts and retry policy may be, whether a workflow sets them or an operator.</summary>
internal static class ActivityOptionRules
{
    /// <summary>The checks that hold for any part of a set of options.</summary>
    public static void ValidateFields(ActivityOptions options, Limits limits)
    {
        Require.OptionalName(options.TaskQueue?.Name ?? "", "task_queue.name", limits);
        Require.NotNegative(options.ScheduleToCloseTimeout, "schedule_to_close_timeout");
        Require.NotNegative(options.ScheduleToStartTimeout, "schedule_to_start_timeout");
        Require.NotNegative(options.StartToCloseTimeout, "start_to_close_timeout");
        Require.NotNegative(options.HeartbeatTimeout, "heartbeat_timeout");
        Require.Priority(options.Priority);
    }

    public static void Validate(ActivityOptions options, string activityType, Run run, Limits limits, RetryDefaults retry)
    {
        ValidateFields(options, limits);
        RetryPolicies.Validate(options.RetryPolicy, retry);
        if (Micros.Of(options.StartToCloseTimeout) == 0 && Micros.Of(options.ScheduleToCloseTimeout) == 0)
        {
            throw RefusalException.Invalid(
                $"Activity {activityType} of workflow {run.Record.WorkflowType} needs a "
                + "start_to_close_timeout or a schedule_to_close_timeout.");
        }
    }

    /// <summary>Each timeout is filled from, and capped by, the one that encloses it.</summary>
    public static ActivityOptions Filled(ActivityOptions options, RunRecord record, RetryDefaults retry)
    {
        var scheduleToClose = Micros.Least(Micros.Of(options.ScheduleToCloseTimeout), record.RunTimeoutMicros);
        var startToClose = Micros.Least(Micros.Of(options.StartToCloseTimeout), scheduleToClose);
        return new()
        {
            TaskQueue = NormalQueue.Of(options.TaskQueue, record),
            ScheduleToCloseTimeout = Micros.ToDuration(scheduleToClose),
            ScheduleToStartTimeout = Micros.ToDuration(Micros.Least(Micros.Of(options.ScheduleToStartTimeout), scheduleToClose)),
            StartToCloseTimeout = Micros.ToDuration(startToClose),
            HeartbeatTimeout = Micros.ToDuration(Math.Min(Micros.Of(options.HeartbeatTimeout), startToClose)),
            RetryPolicy = RetryPolicies.WithDefaults(options.RetryPolicy, retry),
            Priority = options.Priority,
        };
    }

    public static ActivityOptions Of(PendingActivity activity) => new()
    {
        TaskQueue = new() { Name = activity.TaskQueue, Kind = TaskQueueKind.Normal },
        ScheduleToCloseTimeout = Micros.ToDuration(activity.ScheduleToCloseMicros),
        ScheduleToStartTimeout = Micros.ToDuration(activity.ScheduleToStartMicros),
        StartToCloseTimeout = Micros.ToDuration(activity.StartToCloseMicros),
        HeartbeatTimeout = Micros.ToDuration(activity.HeartbeatMicros),
        RetryPolicy = RetryPolicy.Parser.ParseFrom(activity.RetryPolicy),
        Priority = Stored.Message(activity.Priority, Priority.Parser),
    };

    public static ActivityOptions Original(PendingActivity activity) =>
        Stored.Message(activity.OriginalOptions, ActivityOptions.Parser) ?? Of(activity);

    public static void Set(PendingActivity activity, ActivityOptions filled)
    {
        activity.TaskQueue = filled.TaskQueue.Name;
        activity.ScheduleToCloseMicros = Micros.Of(filled.ScheduleToCloseTimeout);
        activity.ScheduleToStartMicros = Micros.Of(filled.ScheduleToStartTimeout);
        activity.StartToCloseMicros = Micros.Of(filled.StartToCloseTimeout);
        activity.HeartbeatMicros = Micros.Of(filled.HeartbeatTimeout);
        activity.RetryPolicy = Stored.Bytes(filled.RetryPolicy);
        activity.Priority = Stored.Bytes(filled.Priority);
    }

    /// <summary>Returns the fields that the request changes, which it may name in snake case or in camel case.</summary>
    public static List<string> ChangedPaths(UpdateActivityOptionsRequest request)
    {
        var paths = request.UpdateMask?.Paths.Select(JsonNamingPolicy.SnakeCaseLower.ConvertName).ToList() ?? [];
        if (request.RestoreOriginal)
        {
            return paths is []
                ? paths
                : throw RefusalException.Invalid("restore_original cannot be combined with an update_mask.");
        }

        Require.Present(request.ActivityOptions, "activity_options");
        if (paths is []) throw RefusalException.Invalid("update_mask names no field.");
        return paths.Find(path => !IsOption(path)) is { } unknown
            ? throw RefusalException.Invalid($"update_mask has the path '{unknown}', which is not an option that can be changed.")
            : paths;
    }

    public static ActivityOptions Merged(PendingActivity activity, ActivityOptions changes, List<string> paths)
    {
        var (source, merged) = (changes.Clone(), Of(activity));
        (source.TaskQueue, source.RetryPolicy, source.Priority) =
            (source.TaskQueue ?? new(), source.RetryPolicy ?? new(), source.Priority ?? new());
        new FieldMask { Paths = { paths } }.Merge(
            source, merged, new() { ReplaceMessageFields = true, ReplacePrimitiveFields = true, ReplaceRepeatedFields = true });
        return merged;
    }

    private static bool IsOption(string path) =>
        path.Split('.') is [not "start_delay"] or ["task_queue", "name"] or ["retry_policy" or "priority", _]
        && FieldMask.IsValid<ActivityOptions>(path);
}
