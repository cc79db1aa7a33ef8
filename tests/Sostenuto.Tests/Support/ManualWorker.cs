using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;

namespace Sostenuto.Tests.Support;

/// <summary>
/// A worker whose every call the test makes itself, through the stock SDK's raw service, to reach an exact order of events.
/// </summary>
internal sealed class ManualWorker(ITemporalClient client, string queue, ITemporalClient forTasks = null)
{
    private WorkflowService Service => (forTasks ?? client).WorkflowService;

    private string Namespace => client.Options.Namespace;

    public static Command Timer(TimeSpan delay, string id = "timer") => new()
    {
        CommandType = CommandType.StartTimer,
        StartTimerCommandAttributes = new() { TimerId = id, StartToFireTimeout = delay.ToDuration() },
    };

    public static Command Activity(string id = "activity") => new()
    {
        CommandType = CommandType.ScheduleActivityTask,
        ScheduleActivityTaskCommandAttributes = new()
        {
            ActivityId = id,
            ActivityType = new() { Name = "Work" },
            StartToCloseTimeout = new() { Seconds = 3600 },
        },
    };

    public static Command Marker() => new()
    {
        CommandType = CommandType.RecordMarker,
        RecordMarkerCommandAttributes = new() { MarkerName = "marker" },
    };

    public static Command Finish() => new()
    {
        CommandType = CommandType.CompleteWorkflowExecution,
        CompleteWorkflowExecutionCommandAttributes = new(),
    };

    public Task<WorkflowHandle> StartAsync(string id = "workflow", TimeSpan? delay = null) =>
        client.StartWorkflowAsync("Manual", [], new(id, queue) { StartDelay = delay });

    /// <summary>
    /// Starts a workflow and completes its first task with the commands. It is eager, so that it works beside other workflows.
    /// </summary>
    public async Task<WorkflowHandle> StartWithAsync(string id, params Command[] commands)
    {
        using var grpc = new RawGrpc(client.Connection.Options.TargetHost);
        var task = await grpc.StartEagerlyAsync(Start(id));
        await CompleteAsync(task, commands);
        return client.GetWorkflowHandle(id, task.WorkflowExecution.RunId);
    }

    public StartWorkflowExecutionRequest Start(string id = "workflow") => new()
    {
        Namespace = Namespace,
        WorkflowId = id,
        WorkflowType = new() { Name = "Manual" },
        TaskQueue = new() { Name = queue },
        RequestId = Guid.NewGuid().ToString(),
    };

    public Task<PollWorkflowTaskQueueResponse> PollAsync(
        string stickyQueue = null, string workerKey = "", RpcOptions rpc = null) =>
        Service.PollWorkflowTaskQueueAsync(
            new() { Namespace = Namespace, TaskQueue = new() { Name = stickyQueue ?? queue }, WorkerInstanceKey = workerKey },
            rpc);

    public Task<PollActivityTaskQueueResponse> PollActivityAsync(RpcOptions rpc = null) =>
        Service.PollActivityTaskQueueAsync(
            new() { Namespace = Namespace, TaskQueue = new() { Name = queue } }, rpc);

    public Task<RespondWorkflowTaskCompletedResponse> CompleteAsync(
        PollWorkflowTaskQueueResponse task, params Command[] commands) =>
        Service.RespondWorkflowTaskCompletedAsync(
            new() { Namespace = Namespace, TaskToken = task.TaskToken, Commands = { commands } });

    public Task CompleteStickyAsync(PollWorkflowTaskQueueResponse task, string stickyQueue) =>
        Service.RespondWorkflowTaskCompletedAsync(new()
        {
            Namespace = Namespace,
            TaskToken = task.TaskToken,
            StickyAttributes = new()
            {
                WorkerTaskQueue = new() { Name = stickyQueue },
                ScheduleToStartTimeout = new() { Seconds = 5 },
            },
        });

    /// <summary>Has the server see a poll on the sticky queue, and ends that poll with a task of no other use.</summary>
    public async Task AttendAsync(string stickyQueue)
    {
        var elsewhere = new ManualWorker(client, stickyQueue, forTasks);
        await elsewhere.StartAsync($"attends {stickyQueue}");
        await CompleteAsync(await elsewhere.PollAsync(), Finish());
    }

    public Task FailAsync(PollWorkflowTaskQueueResponse task) =>
        Service.RespondWorkflowTaskFailedAsync(new() { Namespace = Namespace, TaskToken = task.TaskToken });

    public Task CompleteActivityAsync(ByteString token) =>
        Service.RespondActivityTaskCompletedAsync(new() { Namespace = Namespace, TaskToken = token });

    public Task FailActivityAsync(ByteString token, string errorType) =>
        Service.RespondActivityTaskFailedAsync(new()
        {
            Namespace = Namespace,
            TaskToken = token,
            Failure = new() { ApplicationFailureInfo = new() { Type = errorType } },
        });
}
