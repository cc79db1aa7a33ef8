using Sostenuto.Core.Activities;
using Sostenuto.Core.Time;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Core.Runs;

/// <summary>A run's state in the shape of DescribeWorkflowExecution.</summary>
internal static class RunDescription
{
    public static DescribeWorkflowExecutionResponse Of(Run run)
    {
        var record = run.Record;
        return new()
        {
            ExecutionConfig = new()
            {
                TaskQueue = new() { Name = record.TaskQueue, Kind = TaskQueueKind.Normal },
                WorkflowExecutionTimeout = Micros.ToDuration(record.ExecutionTimeoutMicros),
                WorkflowRunTimeout = Micros.ToDuration(record.RunTimeoutMicros),
                DefaultWorkflowTaskTimeout = Micros.ToDuration(record.TaskTimeoutMicros),
            },
            WorkflowExecutionInfo = Info(run),
            WorkflowExtendedInfo = ExtendedInfo(run),
            PendingWorkflowTask = WorkflowTask(run),
            PendingActivities =
            {
                run.Activities.All.Where(a => !a.Attempt.Ended).OrderBy(a => a.ScheduledEventId).Select(ActivityDescription.Of),
            },
        };
    }

    private static WorkflowExecutionInfo Info(Run run)
    {
        var record = run.Record;
        return new()
        {
            Execution = run.Execution,
            RootExecution = run.Execution,
            FirstRunId = record.FirstRunId,
            Type = new() { Name = record.WorkflowType },
            TaskQueue = record.TaskQueue,
            Status = run.Status,
            StartTime = Micros.ToTimestamp(record.StartedAt),
            ExecutionTime = Micros.ToTimestamp(record.FirstTaskAt),
            CloseTime = Micros.ToTimestamp(record.ClosedAt),
            ExecutionDuration = run.IsOpen ? null : Micros.ToDuration(Math.Max(record.ClosedAt - record.FirstTaskAt, 0)),
            HistoryLength = record.LastEventId,
            HistorySizeBytes = record.HistoryBytes,
            Memo = new() { Fields = { run.Memo.ToDictionary() } },
            SearchAttributes = new()
            {
                IndexedFields = { run.SearchAttributes.ToDictionary().ToDictionary(f => f.Key, f => WithType(f.Key, f.Value)) },
            },
            Priority = Stored.Message(record.Priority, Priority.Parser),
        };
    }

    // SDKs record their patches in this attribute without a type, and then refuse to read an attribute that has none.
    private static Payload WithType(string name, Payload value) =>
        name == "TemporalChangeVersion" && !value.Metadata.ContainsKey("type")
            ? new(value) { Metadata = { ["type"] = ByteString.CopyFromUtf8("KeywordList") } }
            : value;

    private static WorkflowExecutionExtendedInfo ExtendedInfo(Run run)
    {
        var info = new WorkflowExecutionExtendedInfo
        {
            ExecutionExpirationTime = Micros.ToTimestamp(run.Record.ExecutionExpiresAt),
            RunExpirationTime = Micros.ToTimestamp(run.Record.RunExpiresAt),
            OriginalStartTime = Micros.ToTimestamp(run.Record.StartedAt),
            CancelRequested = RunClosing.IsCancelRequested(run),
        };
        if (run.Bookkeeping.StartRequestId is { Length: > 0 } requestId)
        {
            info.RequestIdInfos[requestId] = new() { EventId = 1, EventType = EventType.WorkflowExecutionStarted };
        }

        return info;
    }

    private static PendingWorkflowTaskInfo? WorkflowTask(Run run) => run.WorkflowTask is not { } task ? null : new()
    {
        State = task.StartedEventId > 0 ? PendingWorkflowTaskState.Started : PendingWorkflowTaskState.Scheduled,
        Attempt = task.Attempt,
        ScheduledTime = Micros.ToTimestamp(task.ScheduledAt),
        OriginalScheduledTime = Micros.ToTimestamp(Micros.Least(task.ScheduledAt, run.TaskDelivery.HeartbeatingSince)),
        StartedTime = Micros.ToTimestamp(task.StartedAt),
    };
}
