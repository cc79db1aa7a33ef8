using System.Collections.Concurrent;
using System.Threading.Channels;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The runs and task queues of the server that stores nothing. A task's token is its workflow id.</summary>
internal sealed class StorelessEngine
{
    private readonly ConcurrentDictionary<string, StorelessRun> _runs = new();
    private readonly ConcurrentDictionary<string, Channel<PollWorkflowTaskQueueResponse>> _workflowTasks = new();
    private readonly ConcurrentDictionary<string, Channel<PollActivityTaskQueueResponse>> _activityTasks = new();

    public StartWorkflowExecutionResponse Start(StartWorkflowExecutionRequest request)
    {
        var run = _runs[request.WorkflowId] = new(request);
        OfferWorkflowTask(run);
        return new() { RunId = run.Execution.RunId, Started = true };
    }

    public RespondWorkflowTaskCompletedResponse Complete(RespondWorkflowTaskCompletedRequest request)
    {
        if (_runs[request.TaskToken.ToStringUtf8()].Complete(request) is not { } activity) return new();
        var command = request.Commands[0].ScheduleActivityTaskCommandAttributes;
        if (command.RequestEagerExecution) return new() { ActivityTasks = { activity } };
        Queue(_activityTasks, command.TaskQueue.Name).Writer.TryWrite(activity);
        return new();
    }

    public RespondActivityTaskCompletedResponse Complete(RespondActivityTaskCompletedRequest request)
    {
        var run = _runs[request.TaskToken.ToStringUtf8()];
        run.CompleteActivity(request.Result);
        OfferWorkflowTask(run);
        return new();
    }

    public Task<PollWorkflowTaskQueueResponse> PollAsync(PollWorkflowTaskQueueRequest request, CancellationToken stop) =>
        Queue(_workflowTasks, request.TaskQueue.Name).Reader.ReadAsync(stop).AsTask();

    public Task<PollActivityTaskQueueResponse> PollAsync(PollActivityTaskQueueRequest request, CancellationToken stop) =>
        Queue(_activityTasks, request.TaskQueue.Name).Reader.ReadAsync(stop).AsTask();

    public async Task<GetWorkflowExecutionHistoryResponse> LastEventAsync(
        GetWorkflowExecutionHistoryRequest request, CancellationToken stop)
    {
        var last = await _runs[request.Execution.WorkflowId].LastEvent.WaitAsync(stop);
        _runs.TryRemove(request.Execution.WorkflowId, out _);
        return new() { History = new() { Events = { last } } };
    }

    private static Channel<T> Queue<T>(ConcurrentDictionary<string, Channel<T>> queues, string name) =>
        queues.GetOrAdd(name, _ => Channel.CreateUnbounded<T>());

    private void OfferWorkflowTask(StorelessRun run) => Queue(_workflowTasks, run.QueueName).Writer.TryWrite(run.NextTask());
}
