using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.WorkflowService.V1;
using WorkflowExecution = Temporalio.Api.Common.V1.WorkflowExecution;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The least history that an SDK accepts, for a workflow that gives one command at a time.</summary>
internal sealed class StorelessRun
{
    private readonly TaskCompletionSource<HistoryEvent> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<HistoryEvent> _events = [];
    private readonly StartWorkflowExecutionRequest _start;
    private string? _stickyQueue;
    private int _previousStarted;
    private long _activity;

    public StorelessRun(StartWorkflowExecutionRequest start)
    {
        (_start, Execution) = (start, new() { WorkflowId = start.WorkflowId, RunId = $"{Guid.NewGuid()}" });
        Add(EventType.WorkflowExecutionStarted).WorkflowExecutionStartedEventAttributes = new()
        {
            WorkflowId = start.WorkflowId,
            WorkflowType = start.WorkflowType,
            TaskQueue = start.TaskQueue,
            Input = start.Input,
            Attempt = 1,
            OriginalExecutionRunId = Execution.RunId,
            FirstExecutionRunId = Execution.RunId,
            WorkflowTaskTimeout = new() { Seconds = 10 },
        };
    }

    public WorkflowExecution Execution { get; }

    public string QueueName => _stickyQueue ?? _start.TaskQueue.Name;

    public Task<HistoryEvent> LastEvent => _closed.Task;

    public PollWorkflowTaskQueueResponse NextTask()
    {
        Add(EventType.WorkflowTaskScheduled).WorkflowTaskScheduledEventAttributes =
            new() { TaskQueue = _start.TaskQueue, Attempt = 1 };
        Add(EventType.WorkflowTaskStarted).WorkflowTaskStartedEventAttributes = new() { ScheduledEventId = _events.Count - 1 };
        return new()
        {
            TaskToken = ByteString.CopyFromUtf8(Execution.WorkflowId),
            WorkflowExecution = Execution,
            WorkflowType = _start.WorkflowType,
            WorkflowExecutionTaskQueue = _start.TaskQueue,
            PreviousStartedEventId = _previousStarted,
            StartedEventId = _events.Count,
            Attempt = 1,
            History = new() { Events = { _events.Skip(_stickyQueue is null ? 0 : _previousStarted) } },
        };
    }

    /// <summary>Returns the activity that is scheduled, or null if the run closes.</summary>
    public PollActivityTaskQueueResponse? Complete(RespondWorkflowTaskCompletedRequest request)
    {
        (_previousStarted, _stickyQueue) = (_events.Count, request.StickyAttributes?.WorkerTaskQueue?.Name);
        Add(EventType.WorkflowTaskCompleted).WorkflowTaskCompletedEventAttributes = new()
        {
            ScheduledEventId = _previousStarted - 1,
            StartedEventId = _previousStarted,
            SdkMetadata = request.SdkMetadata,
        };
        var command = request.Commands.Single();
        if (command.ScheduleActivityTaskCommandAttributes is { } activity) return Schedule(activity, request.TaskToken);
        Add(EventType.WorkflowExecutionCompleted).WorkflowExecutionCompletedEventAttributes = new()
        {
            Result = command.CompleteWorkflowExecutionCommandAttributes.Result,
            WorkflowTaskCompletedEventId = _previousStarted + 1,
        };
        _closed.SetResult(_events[^1]);
        return null;
    }

    public void CompleteActivity(Payloads result)
    {
        Add(EventType.ActivityTaskStarted).ActivityTaskStartedEventAttributes =
            new() { ScheduledEventId = _activity, Attempt = 1 };
        Add(EventType.ActivityTaskCompleted).ActivityTaskCompletedEventAttributes =
            new() { ScheduledEventId = _activity, StartedEventId = _events.Count - 1, Result = result };
    }

    private PollActivityTaskQueueResponse Schedule(ScheduleActivityTaskCommandAttributes activity, ByteString token)
    {
        var scheduled = Add(EventType.ActivityTaskScheduled);
        scheduled.ActivityTaskScheduledEventAttributes = new()
        {
            ActivityId = activity.ActivityId,
            ActivityType = activity.ActivityType,
            TaskQueue = activity.TaskQueue,
            Input = activity.Input,
            WorkflowTaskCompletedEventId = _previousStarted + 1,
        };
        _activity = scheduled.EventId;
        return new()
        {
            TaskToken = token,
            WorkflowNamespace = _start.Namespace,
            WorkflowExecution = Execution,
            WorkflowType = _start.WorkflowType,
            ActivityId = activity.ActivityId,
            ActivityType = activity.ActivityType,
            Input = activity.Input,
            Attempt = 1,
            ScheduledTime = scheduled.EventTime,
            CurrentAttemptScheduledTime = scheduled.EventTime,
            StartedTime = scheduled.EventTime,
            StartToCloseTimeout = activity.StartToCloseTimeout,
            ScheduleToCloseTimeout = new(),
            HeartbeatTimeout = new(),
        };
    }

    private HistoryEvent Add(EventType type)
    {
        _events.Add(new() { EventId = _events.Count + 1, EventType = type, EventTime = DateTime.UtcNow.ToTimestamp() });
        return _events[^1];
    }
}
