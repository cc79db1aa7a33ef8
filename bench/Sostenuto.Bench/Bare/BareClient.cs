using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Bare;

/// <summary>The calls that an SDK makes, in plain gRPC. None is retried.</summary>
internal sealed class BareClient : IDisposable
{
    public const string Space = "default";

    private const string Identity = "bare";

    private readonly CallInvoker _calls;

    public BareClient(string address)
    {
        var handler = new SocketsHttpHandler { UseProxy = false, EnableMultipleHttp2Connections = true };
        Channel = GrpcChannel.ForAddress(
            $"http://{address}", new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = null });
        _calls = Channel.CreateCallInvoker();
    }

    public GrpcChannel Channel { get; }

    public static StartWorkflowExecutionRequest NewStart(string type, TaskQueue queue, Payloads? input = null, string? id = null)
    {
        var unique = $"{Guid.NewGuid()}";
        return new()
        {
            Namespace = Space,
            WorkflowId = id ?? unique,
            RequestId = unique,
            WorkflowType = new() { Name = type },
            TaskQueue = queue,
            Input = input,
            Identity = Identity,
        };
    }

    public async Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request, CancellationToken stop = default)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var options = new CallOptions(deadline: DateTime.UtcNow.AddSeconds(70), cancellationToken: stop);
        using var call = _calls.AsyncUnaryCall(WireMethod<TRequest, TResponse>.Instance, host: null, options, request);
        return await call;
    }

    public Task<StartWorkflowExecutionResponse> StartAsync(StartWorkflowExecutionRequest request) =>
        CallAsync<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(request);

    /// <summary>Starts a workflow and returns its first task.</summary>
    public async Task<PollWorkflowTaskQueueResponse> StartEagerlyAsync(StartWorkflowExecutionRequest request)
    {
        request.RequestEagerExecution = true;
        return (await StartAsync(request)).EagerWorkflowTask ?? throw new InvalidOperationException("A start was not eager.");
    }

    /// <summary>Starts a workflow and returns its result.</summary>
    public async Task<Payloads> ExecuteAsync(StartWorkflowExecutionRequest request)
    {
        var last = await LastEventAsync(request.WorkflowId, (await StartAsync(request)).RunId);
        return last.WorkflowExecutionCompletedEventAttributes?.Result
            ?? throw new InvalidOperationException($"A workflow ended with {last.EventType}.");
    }

    public async Task<HistoryEvent> LastEventAsync(string workflowId, string runId = "")
    {
        var request = new GetWorkflowExecutionHistoryRequest
        {
            Namespace = Space,
            Execution = new() { WorkflowId = workflowId, RunId = runId },
            WaitNewEvent = true,
            HistoryEventFilterType = HistoryEventFilterType.CloseEvent,
        };
        while (true)
        {
            var page = await CallAsync<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(request);
            if (page.History.Events is [var last]) return last;
        }
    }

    /// <summary>The task comes with every page of its history. Its token is empty if the poll was.</summary>
    public async Task<PollWorkflowTaskQueueResponse> PollWorkflowAsync(TaskQueue queue, CancellationToken stop = default)
    {
        var task = await CallAsync<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(
            new() { Namespace = Space, TaskQueue = queue, Identity = Identity }, stop);
        while (!task.NextPageToken.IsEmpty)
        {
            var page = await CallAsync<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(
                new() { Namespace = Space, Execution = task.WorkflowExecution, NextPageToken = task.NextPageToken }, stop);
            task.History.Events.Add(page.History.Events);
            task.NextPageToken = page.NextPageToken;
        }

        return task;
    }

    public Task<PollActivityTaskQueueResponse> PollActivityAsync(TaskQueue queue, CancellationToken stop) =>
        CallAsync<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(
            new() { Namespace = Space, TaskQueue = queue, Identity = Identity }, stop);

    public Task<RespondWorkflowTaskCompletedResponse> CompleteAsync(
        PollWorkflowTaskQueueResponse task, IEnumerable<Command> commands, StickyExecutionAttributes? sticky = null) =>
        CallAsync<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(new()
        {
            Namespace = Space,
            TaskToken = task.TaskToken,
            Commands = { commands },
            StickyAttributes = sticky,
            Identity = Identity,
        });

    public Task CompleteAsync(PollActivityTaskQueueResponse task, Payloads result) =>
        CallAsync<RespondActivityTaskCompletedRequest, RespondActivityTaskCompletedResponse>(
            new() { Namespace = Space, TaskToken = task.TaskToken, Result = result, Identity = Identity });

    public void Dispose() => Channel.Dispose();
}
