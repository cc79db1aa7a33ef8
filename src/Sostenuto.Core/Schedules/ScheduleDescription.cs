using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Schedules;

/// <summary>A schedule's state in the shapes of the calls that read it.</summary>
internal static class ScheduleDescription
{
    private const int DescribedTimes = 10;
    private const int ListedTimes = 5;
    private const int ListedSpecEntries = 10;
    private const int MostMatchingTimes = 1_000;

    public static DescribeScheduleResponse Of(ScheduleMachine schedule, long now)
    {
        var record = schedule.Record;
        return new()
        {
            Schedule = new(schedule.Definition)
            {
                State = new()
                {
                    Paused = record.Paused,
                    Notes = record.Notes,
                    LimitedActions = record.Limited,
                    RemainingActions = record.Remaining,
                },
            },
            Info = new()
            {
                ActionCount = record.StartedCount,
                MissedCatchupWindow = record.MissedCount,
                OverlapSkipped = record.SkippedCount,
                BufferDropped = record.DroppedCount,
                BufferSize = record.Buffer.Count,
                RunningWorkflows = { record.Running.Where(action => action.StartedAt != 0).Select(Execution) },
                RecentActions = { record.Recent.Select(Result) },
                FutureActionTimes = { Future(schedule, now, DescribedTimes) },
                CreateTime = Micros.ToTimestamp(record.CreatedAt),
                UpdateTime = Micros.ToTimestamp(record.UpdatedAt),
                StateSizeBytes = record.CalculateSize() + schedule.Ledger.StoredBytes,
            },
            Memo = schedule.Memo.ToDictionary() is { Count: > 0 } memo ? new() { Fields = { memo } } : null,
            SearchAttributes = Attributes(schedule),
            ConflictToken = ScheduleChanges.ConflictToken(schedule),
        };
    }

    public static ScheduleListEntry Entry(ScheduleMachine schedule, long now) => new()
    {
        ScheduleId = schedule.Key.WorkflowId,
        Memo = new() { Fields = { schedule.Memo.ToDictionary() } },
        SearchAttributes = Attributes(schedule),
        Info = new()
        {
            Spec = Abridged(schedule.Definition.Spec),
            WorkflowType = schedule.Definition.Action.StartWorkflow.WorkflowType,
            Paused = schedule.Record.Paused,
            Notes = schedule.Record.Notes,
            RecentActions = { schedule.Record.Recent.TakeLast(ListedTimes).Select(Result) },
            FutureActionTimes = { Future(schedule, now, ListedTimes) },
        },
    };

    public static ListScheduleMatchingTimesResponse MatchingTimes(ScheduleMachine schedule, Timestamp? start, Timestamp? end)
    {
        ScheduleDefinitions.RequireRange(start, end);
        var times = After(schedule, Micros.Of(start)).TakeWhile(time => time <= Micros.Of(end)).Take(MostMatchingTimes);
        return new() { StartTime = { times.Select(Micros.ToTimestamp) } };
    }

    /// <summary>As in Temporal, a list shows only the beginning of a long spec.</summary>
    private static ScheduleSpec Abridged(ScheduleSpec spec) => new()
    {
        StructuredCalendar = { spec.StructuredCalendar.Take(ListedSpecEntries) },
        ExcludeStructuredCalendar = { spec.ExcludeStructuredCalendar.Take(ListedSpecEntries) },
        Interval = { spec.Interval.Take(ListedSpecEntries) },
        StartTime = spec.StartTime,
        EndTime = spec.EndTime,
        Jitter = spec.Jitter,
        TimezoneName = spec.TimezoneName,
    };

    private static SearchAttributes? Attributes(ScheduleMachine schedule)
    {
        var fields = schedule.SearchAttributes.ToDictionary();
        fields.Remove(ScheduleChanges.PausedAttribute);
        return fields.Count == 0 ? null : new() { IndexedFields = { fields } };
    }

    private static IEnumerable<Timestamp?> Future(ScheduleMachine schedule, long now, int most) => After(schedule, now)
        .Take(schedule.Record.Limited ? (int)Math.Min(schedule.Record.Remaining, most) : most)
        .Select(Micros.ToTimestamp);

    private static IEnumerable<long> After(ScheduleMachine schedule, long after)
    {
        while (schedule.Times.Next(after) is { } time) yield return after = time.Actual;
    }

    private static WorkflowExecution Execution(ScheduledAction action) =>
        new() { WorkflowId = action.WorkflowId, RunId = action.RunId };

    private static ScheduleActionResult Result(ScheduledAction action) => new()
    {
        ScheduleTime = Micros.ToTimestamp(action.DueAt),
        ActualTime = Micros.ToTimestamp(action.StartedAt),
        StartWorkflowResult = Execution(action),
        StartWorkflowStatus = (WorkflowExecutionStatus)action.Status,
    };
}
