using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.Deployment.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>A valid request for a task. <paramref name="WorkerKey"/> names one worker process, or is empty.</summary>
internal sealed record Poll(Namespace Namespace, QueueKey Queue, string Identity, string WorkerKey)
{
    /// <summary>For a sticky queue, the queue that it stands in for.</summary>
    public string? NormalName { get; private init; }

    /// <summary>The rate at which the worker wants the whole queue to hand out tasks.</summary>
    public double Rate { get; private init; } = double.PositiveInfinity;

    /// <summary>How many polls the worker aims to keep open here, or 0 if its SDK does not say.</summary>
    public int TargetPollers { get; private init; }

    public static Poll Of(Namespace space, PollWorkflowTaskQueueRequest request)
    {
        var poll = Of(
            space, TaskKind.Workflow, request.TaskQueue, request.Identity, request.WorkerInstanceKey, request.DeploymentOptions);
        Require.OptionalName(request.TaskQueue.NormalName, "task_queue.normal_name", space.Limits);
        return poll with
        {
            NormalName = request.TaskQueue.Kind == TaskQueueKind.Sticky ? request.TaskQueue.NormalName : null,
            TargetPollers = request.PollerPoolInfo?.TargetPollers ?? 0,
        };
    }

    public static Poll Of(Namespace space, PollActivityTaskQueueRequest request)
    {
        var poll = Of(
            space, TaskKind.Activity, request.TaskQueue, request.Identity, request.WorkerInstanceKey, request.DeploymentOptions);
        var rate = request.TaskQueueMetadata?.MaxTasksPerSecond ?? double.PositiveInfinity;
        Require.NotNegative(rate, "task_queue_metadata.max_tasks_per_second");
        return poll with { Rate = rate, TargetPollers = request.PollerPoolInfo?.TargetPollers ?? 0 };
    }

    private static Poll Of(
        Namespace space,
        TaskKind kind,
        Temporalio.Api.TaskQueue.V1.TaskQueue? queue,
        string identity,
        string workerKey,
        WorkerDeploymentOptions? deployment)
    {
        var name = Require.Name(queue?.Name, "task_queue.name", space.Limits);
        Require.OptionalName(identity, "identity", space.Limits);
        Require.OptionalName(workerKey, "worker_instance_key", space.Limits);
        // Such a worker counts on being given only the workflows of its own version.
        if (deployment?.WorkerVersioningMode == WorkerVersioningMode.Versioned)
        {
            throw RefusalException.Unimplemented("worker versioning");
        }
        return new(space, new(space.Id, kind, name), identity, workerKey);
    }
}
