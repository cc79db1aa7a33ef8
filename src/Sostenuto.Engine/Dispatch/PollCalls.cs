using Microsoft.Extensions.Logging;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine.Dispatch;

/// <summary>
/// The calls with which a worker asks for tasks, and stops asking. A poll waits on the node that owns its queue.
/// </summary>
internal sealed class PollCalls
{
    private readonly NamespaceRegistry _namespaces;
    private readonly Polls _polls;
    private readonly TaskQueues _queues;
    private readonly OfferingRuns _runs;
    private readonly HistoryReader _history;
    private readonly UndeliveredActivities _undelivered;
    private readonly Router _router;
    private readonly VersionedWorkers _versioned;

    public PollCalls(
        NamespaceRegistry namespaces,
        Polls polls,
        TaskQueues queues,
        OfferingRuns runs,
        HistoryReader history,
        UndeliveredActivities undelivered,
        Router router,
        ILogger logger)
    {
        (_namespaces, _polls, _queues, _runs) = (namespaces, polls, queues, runs);
        (_history, _undelivered, _router) = (history, undelivered, router);
        _versioned = new(namespaces, logger);
        router.Serve<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(Manner.Waits | Manner.Repeatable, WaitAsync);
        router.Serve<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(Manner.Waits | Manner.Repeatable, WaitAsync);
        router.Serve<ShutdownWorkerRequest>(Manner.Plain, DismissAsync);
    }

    public Task<PollWorkflowTaskQueueResponse> PollAsync(PollWorkflowTaskQueueRequest request, Caller caller)
    {
        // Both this node and the queue's owner check, because either may be of a version that does not.
        _versioned.Refuse(request);
        return _router.CallAsync<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(
            request.TaskQueue?.Name ?? "", request, caller);
    }

    public async Task<PollActivityTaskQueueResponse> PollAsync(PollActivityTaskQueueRequest request, Caller caller)
    {
        _versioned.Refuse(request);
        var response = await _router.CallAsync<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(
            request.TaskQueue?.Name ?? "", request, caller);
        if (response.TaskToken.IsEmpty || !caller.HungUp.IsCancellationRequested) return response;
        _undelivered.Release([TaskTokens.Read(response.TaskToken, TaskToken.Types.Purpose.ActivityTask)]);
        return new();
    }

    /// <summary>A worker's queues may be on any node.</summary>
    public async Task<ShutdownWorkerResponse> ShutdownWorkerAsync(ShutdownWorkerRequest request)
    {
        await Task.WhenAll(DismissAsync(request), _router.TellPeersAsync(request));
        return new();
    }

    private async Task<PollWorkflowTaskQueueResponse> WaitAsync(PollWorkflowTaskQueueRequest request, Caller caller)
    {
        _versioned.Refuse(request);
        var poll = Poll.Of(_namespaces.Require(request.Namespace), request);
        var (task, scaling) = await _polls.WaitAsync(poll, caller.Patience);
        var response = task switch
        {
            WorkflowTaskDraft draft => await draft.CompleteAsync(_history),
            PackedTask packed => PollWorkflowTaskQueueResponse.Parser.ParseFrom(packed.Response),
            _ => null,
        };

        // SDKs recognise an empty poll by its being equal to the default message.
        if (response is null) return new();
        response.PollerScalingDecision = scaling;
        response.BacklogCountHint = _queues.Find(poll.Queue)?.BacklogHint ?? 0;
        return response;
    }

    private async Task<PollActivityTaskQueueResponse> WaitAsync(PollActivityTaskQueueRequest request, Caller caller)
    {
        _versioned.Refuse(request);
        var (task, scaling) = await _polls.WaitAsync(Poll.Of(_namespaces.Require(request.Namespace), request), caller.Patience);
        try
        {
            var response = task switch
            {
                ActivityTaskDraft draft => await draft.CompleteAsync(_history),
                PackedTask packed => PollActivityTaskQueueResponse.Parser.ParseFrom(packed.Response),
                _ => null,
            };
            response?.PollerScalingDecision = scaling;
            return response ?? new();
        }
        catch when (task is TaskDraft unread)
        {
            _undelivered.Release(unread.Attempts);
            throw;
        }
    }

    private async Task DismissAsync(ShutdownWorkerRequest request)
    {
        var space = _namespaces.Require(request.Namespace);
        Require.OptionalName(request.WorkerInstanceKey, "worker_instance_key", space.Limits);
        _polls.Depart(space, request.WorkerInstanceKey);

        // What waits for this worker alone goes to the others now, and not after the sticky timeout.
        var stranded = _queues.Find(new(space.Id, TaskKind.Workflow, request.StickyTaskQueue))?.Abandon() ?? [];
        await Task.WhenAll(stranded.Select(_runs.LeaveStickyQueueAsync));
    }
}
