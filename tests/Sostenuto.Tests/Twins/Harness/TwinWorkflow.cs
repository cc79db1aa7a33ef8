using System.Runtime.CompilerServices;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// The everyday calls of a client and a worker about one workflow id, which is also the name of its task queue.
/// </summary>
internal sealed class TwinWorkflow(Twin twin, string id = "workflow")
{
    public const string Client = "client";
    public const string Worker = "worker";

    /// <summary>Ends the request id of each reset.</summary>
    public const string ResetMark = "-reset";

    private int _requests;

    public string Id => id;

    public Temporalio.Api.Common.V1.WorkflowExecution Execution => new() { WorkflowId = id };

    public Temporalio.Api.TaskQueue.V1.TaskQueue Queue => new() { Name = id, Kind = TaskQueueKind.Normal };

    public static Payload Json(string json) => new()
    {
        Metadata = { ["encoding"] = ByteString.CopyFromUtf8("json/plain") },
        Data = ByteString.CopyFromUtf8(json),
    };

    public static Payloads Text(string text) => new() { Payloads_ = { Json($"\"{text}\"") } };

    public string NewRequestId() => $"{id}-request-{++_requests}";

    public StartWorkflowExecutionRequest Start(Action<StartWorkflowExecutionRequest> change = null) =>
        new StartWorkflowExecutionRequest
        {
            WorkflowId = id,
            WorkflowType = new() { Name = "Order" },
            TaskQueue = Queue,
            Input = Text("input"),
            Identity = Client,
            RequestId = NewRequestId(),
            // Long, so that a task never times out while a busy machine is slow to answer it.
            WorkflowTaskTimeout = new() { Seconds = 100 },
        }.With(change);

    public SignalWorkflowExecutionRequest Signal(Action<SignalWorkflowExecutionRequest> change = null) =>
        new SignalWorkflowExecutionRequest
        {
            WorkflowExecution = Execution,
            SignalName = "signal",
            Input = Text("signalled"),
            Identity = Client,
            RequestId = NewRequestId(),
        }.With(change);

    public SignalWithStartWorkflowExecutionRequest SignalWithStart() => new()
    {
        WorkflowId = id,
        WorkflowType = new() { Name = "Order" },
        TaskQueue = Queue,
        SignalName = "signal",
        SignalInput = Text("signalled"),
        Identity = Client,
        RequestId = NewRequestId(),
        WorkflowTaskTimeout = new() { Seconds = 100 },
    };

    public UpdateWorkflowExecutionRequest Update(string updateId, UpdateWorkflowExecutionLifecycleStage stage) => new()
    {
        WorkflowExecution = Execution,
        WaitPolicy = new() { LifecycleStage = stage },
        Request = new()
        {
            Meta = new() { UpdateId = updateId, Identity = Client },
            Input = new() { Name = "change", Args = Text(updateId) },
        },
    };

    public QueryWorkflowRequest Query() => new() { Execution = Execution, Query = new() { QueryType = "state" } };

    public TerminateWorkflowExecutionRequest Terminate() =>
        new() { WorkflowExecution = Execution, Reason = "unwanted", Identity = Client, Details = Text("details") };

    public RequestCancelWorkflowExecutionRequest Cancel() =>
        new() { WorkflowExecution = Execution, Reason = "unwanted", Identity = Client, RequestId = NewRequestId() };

    public ResetWorkflowExecutionRequest Reset(long eventId) => new()
    {
        WorkflowExecution = Execution,
        WorkflowTaskFinishEventId = eventId,
        Reason = "a bug",
        Identity = Client,
        RequestId = NewRequestId() + ResetMark,
    };

    public DescribeWorkflowExecutionRequest Describe(string runId = "") =>
        new() { Execution = Execution.With(e => e.RunId = runId) };

    public GetWorkflowExecutionHistoryRequest History(string runId = "") =>
        new() { Execution = Execution.With(e => e.RunId = runId) };

    public PollWorkflowTaskQueueRequest Poll() => new() { TaskQueue = Queue, Identity = Worker };

    public PollActivityTaskQueueRequest PollActivity() => new() { TaskQueue = Queue, Identity = Worker };

    public static RespondWorkflowTaskCompletedRequest Complete(PollWorkflowTaskQueueResponse task, params Command[] commands) =>
        new() { TaskToken = task.TaskToken, Identity = Worker, Commands = { commands } };

    public static RespondWorkflowTaskFailedRequest FailTask(PollWorkflowTaskQueueResponse task) => new()
    {
        TaskToken = task.TaskToken,
        Identity = Worker,
        Cause = WorkflowTaskFailedCause.WorkflowWorkerUnhandledFailure,
        Failure = TwinCommands.Error("Bug"),
    };

    public static RecordActivityTaskHeartbeatRequest Heartbeat(PollActivityTaskQueueResponse attempt) =>
        new() { TaskToken = attempt.TaskToken, Identity = Worker, Details = Text("halfway") };

    public static RespondActivityTaskCompletedRequest CompleteActivity(PollActivityTaskQueueResponse attempt) =>
        new() { TaskToken = attempt.TaskToken, Identity = Worker, Result = Text("paid") };

    public static RespondActivityTaskFailedRequest FailActivity(PollActivityTaskQueueResponse attempt, bool isFinal = false) =>
        new() { TaskToken = attempt.TaskToken, Identity = Worker, Failure = TwinCommands.Error(isFinal: isFinal) };

    /// <summary>Starts a run, and returns its id.</summary>
    public async Task<string> StartAsync(
        Action<StartWorkflowExecutionRequest> change = null,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        (await twin.CallAsync<StartWorkflowExecutionResponse>(Start(change), file, line)).RunId;

    public Task<PollWorkflowTaskQueueResponse> PollAsync([CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        twin.CallAsync<PollWorkflowTaskQueueResponse>(Poll(), file, line);

    public Task<PollActivityTaskQueueResponse> PollActivityAsync(
        [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        twin.CallAsync<PollActivityTaskQueueResponse>(PollActivity(), file, line);

    /// <summary>Takes the next workflow task, and completes it with the commands.</summary>
    public async Task RunTaskAsync(Command[] commands, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        await twin.CallAsync(Complete(await PollAsync(file, line), commands), file, line);

    /// <summary>Waits until the history has its <paramref name="nth"/> event of the type.</summary>
    public Task EventAsync(EventType type, int nth = 1, string runId = "") =>
        twin.QuietlyUntilAsync<GetWorkflowExecutionHistoryResponse>(
            History(runId), reply => reply.History.Events.Count(e => e.EventType == type) >= nth);

    /// <summary>Compares the history and the description of a run, by default the latest.</summary>
    public async Task InspectAsync(string runId = "", [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        await twin.CallAsync(History(runId), file, line);
        await twin.CallAsync(Describe(runId), file, line);
    }
}
