using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Core.Resets;
using Sostenuto.Core.Time;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Core.Runs;

/// <summary>A run's state in the shape of DescribeWorkflowExecution.</summary>
internal static class RunDescription
{
    public static DescribeWorkflowExecutionResponse Of(Run run)
    {
        var (record, info) = (run.Record, Info(run));
        info.AutoResetPoints = AutoResetPoints.Describe(run);
#pragma warning disable CS0612 // The field is deprecated, but Temporal fills it in.
        if (run.Bookkeeping.WorkerBuildId is not "" and var build) info.MostRecentWorkerVersionStamp = new() { BuildId = build };
#pragma warning restore CS0612
        return new()
        {
            ExecutionConfig = new()
            {
                TaskQueue = new() { Name = record.TaskQueue, Kind = TaskQueueKind.Normal },
                WorkflowExecutionTimeout = Micros.ToDuration(record.ExecutionTimeoutMicros),
                WorkflowRunTimeout = Micros.ToDuration(record.RunTimeoutMicros),
                DefaultWorkflowTaskTimeout = Micros.ToDuration(record.TaskTimeoutMicros),
            },
            WorkflowExecutionInfo = info,
            WorkflowExtendedInfo = ExtendedInfo(run),
            PendingWorkflowTask = WorkflowTask(run),
            PendingChildren = { run.Children.Values.OrderBy(child => child.InitiatedEventId).Select(Child) },
            PendingActivities =
            {
                run.Activities.All.Where(a => !a.Attempt.Ended).OrderBy(a => a.ScheduledEventId).Select(ActivityDescription.Of),
            },
        };
    }

    /// <summary>Needs only the head, the memo and the search attributes.</summary>
    public static WorkflowExecutionInfo Info(Run run)
    {
        var record = run.Record;
        return new()
        {
            Execution = run.Execution,
            RootExecution = record.Root.ToExecution() ?? run.Execution,
            ParentExecution = record.Parent.ToExecution(),
            ParentNamespaceId = record.Parent is null ? "" : run.Workflow.NamespaceId.ToString(),
            StateTransitionCount = run.Bookkeeping.Steps,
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
            SearchAttributes = new() { IndexedFields = { run.SearchAttributes.ToDictionary() } },
            Priority = Stored.Message(record.Priority, Priority.Parser),
        };
    }

    private static PendingChildExecutionInfo Child(PendingChild child) => new()
    {
        WorkflowId = child.WorkflowId,
        RunId = child.StartedEventId > 0 ? child.FirstRunId : "",
        WorkflowTypeName = child.WorkflowType,
        InitiatedId = child.InitiatedEventId,
        ParentClosePolicy = (ParentClosePolicy)child.ParentClosePolicy,
    };

    private static WorkflowExecutionExtendedInfo ExtendedInfo(Run run)
    {
        var info = new WorkflowExecutionExtendedInfo
        {
            ExecutionExpirationTime = Micros.ToTimestamp(run.Record.ExecutionExpiresAt),
            RunExpirationTime = Micros.ToTimestamp(run.Record.RunExpiresAt),
            OriginalStartTime = Micros.ToTimestamp(Micros.Least(run.Record.StartedAt, run.Record.OriginallyStartedAt)),
            LastResetTime = run.Record.OriginallyStartedAt == 0 ? null : Micros.ToTimestamp(run.Record.StartedAt),
            ResetRunId = run.Bookkeeping.ResetRunId,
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
