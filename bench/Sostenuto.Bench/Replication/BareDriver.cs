using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Sostenuto.Server.Remotes;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Replication;

/// <summary>
/// A client and a worker for a workflow of three activities in a row, in plain gRPC. At 200 workflows a second the stock SDK
/// needs a whole core, and two servers beside it would measure only their queue for the other.
/// </summary>
internal sealed class BareDriver(string address) : IDisposable
{
    public const int Activities = 3;

    private const string Space = "default";
    private const int Pollers = 64;

    private static readonly TaskQueue Normal = new() { Name = Traffic.Queue };

    private readonly GrpcChannel _channel = Channels.Open(address) ?? throw new ArgumentException(address);
    private readonly TaskQueue _sticky = new() { Name = $"sticky-{address}", Kind = TaskQueueKind.Sticky };

    public static int NumberIn(Payloads? payloads) => payloads?.Payloads_[0].Data[0] ?? 0;

    public Task<TResponse> CallAsync<TRequest, TResponse>(
        TRequest request, string service = Server.Rpc.WorkflowService.Name, CancellationToken stop = default)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        _channel.CallAsync<TRequest, TResponse>(service, request, new(null, DateTime.UtcNow.AddSeconds(70), stop));

    public Task StartAsync(string workflowId) => CallAsync<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(
        new() { Namespace = Space, WorkflowId = workflowId, WorkflowType = new() { Name = "Count" }, TaskQueue = Normal });

    public async Task<HistoryEvent> LastEventAsync(string workflowId)
    {
        var request = new GetWorkflowExecutionHistoryRequest
        {
            Namespace = Space,
            Execution = new() { WorkflowId = workflowId },
            WaitNewEvent = true,
            HistoryEventFilterType = HistoryEventFilterType.CloseEvent,
        };
        while (true)
        {
            var page = await CallAsync<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(request);
            if (page.History.Events is [var last]) return last;
        }
    }

    public Task WorkAsync(CancellationToken stop) => Task.WhenAll(Enumerable.Range(0, Pollers).SelectMany(_ => new[]
    {
        RepeatAsync(() => DecideAsync(Normal, stop), stop),
        RepeatAsync(() => DecideAsync(_sticky, stop), stop),
        RepeatAsync(() => CountAsync(stop), stop),
    }));

    public void Dispose() => _channel.Dispose();

    private static Payloads Number(int number) =>
        new() { Payloads_ = { new Payload { Data = ByteString.CopyFrom((byte)number) } } };

    private static async Task RepeatAsync(Func<Task> work, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await work();
            }
            catch (RpcException failure) when (failure.StatusCode is StatusCode.FailedPrecondition or StatusCode.Cancelled)
            {
                // A failover has taken the workflow task away.
            }
        }
    }

    private static Command After(int done) => done == Activities
        ? new()
        {
            CommandType = CommandType.CompleteWorkflowExecution,
            CompleteWorkflowExecutionCommandAttributes = new() { Result = Number(done) },
        }
        : new()
        {
            CommandType = CommandType.ScheduleActivityTask,
            ScheduleActivityTaskCommandAttributes = new()
            {
                ActivityId = $"{done}",
                ActivityType = new() { Name = "AddOne" },
                Input = Number(done),
                StartToCloseTimeout = new() { Seconds = 60 },
            },
        };

    private async Task DecideAsync(TaskQueue queue, CancellationToken stop)
    {
        var task = await CallAsync<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(
            new() { Namespace = Space, TaskQueue = queue }, stop: stop);
        if (task.TaskToken.IsEmpty) return;
        var done = task.History.Events.Max(e => NumberIn(e.ActivityTaskCompletedEventAttributes?.Result));
        var sticky = new StickyExecutionAttributes { WorkerTaskQueue = _sticky };
        await CallAsync<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(
            new() { TaskToken = task.TaskToken, Commands = { After(done) }, StickyAttributes = sticky }, stop: stop);
    }

    private async Task CountAsync(CancellationToken stop)
    {
        var task = await CallAsync<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(
            new() { Namespace = Space, TaskQueue = Normal }, stop: stop);
        if (task.TaskToken.IsEmpty) return;
        await CallAsync<RespondActivityTaskCompletedRequest, RespondActivityTaskCompletedResponse>(
            new() { TaskToken = task.TaskToken, Result = Number(NumberIn(task.Input) + 1) }, stop: stop);
    }
}
