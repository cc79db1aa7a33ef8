using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Deployment.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>A valid request for a task. <paramref name="WorkerKey"/> names one worker process, or is empty.</summary>
internal sealed record Poll(Namespace Namespace, QueueKey Queue, string Identity, string WorkerKey)
{
    private const int MostBuildBytes = 2 * 1024;

    /// <summary>For a sticky queue, the queue that it stands in for.</summary>
    public string? NormalName { get; private init; }

    /// <summary>The rate at which the worker wants the whole queue to hand out tasks.</summary>
    public double Rate { get; private init; } = double.PositiveInfinity;

    /// <summary>How many polls the worker aims to keep open here, or 0 if its SDK does not say.</summary>
    public int TargetPollers { get; private init; }

    /// <summary>The worker's build, as older SDKs name it. It is only shown.</summary>
    public WorkerVersionCapabilities? Capabilities { get; private init; }

    /// <summary>The worker's build, as newer SDKs name it. It is only shown.</summary>
    public WorkerDeploymentOptions? Deployment { get; private init; }

#pragma warning disable CS0612 // The capabilities are deprecated, but workers still send them.
    public static Poll Of(Namespace space, PollWorkflowTaskQueueRequest request)
    {
        var poll = Of(space, TaskKind.Workflow, request.TaskQueue, request.Identity, request.WorkerInstanceKey)
            .WithBuild(request.WorkerVersionCapabilities, request.DeploymentOptions);
        Require.OptionalName(request.TaskQueue.NormalName, "task_queue.normal_name", space.Limits);
        return poll with
        {
            NormalName = request.TaskQueue.Kind == TaskQueueKind.Sticky ? request.TaskQueue.NormalName : null,
            TargetPollers = request.PollerPoolInfo?.TargetPollers ?? 0,
        };
    }

    public static Poll Of(Namespace space, PollActivityTaskQueueRequest request)
    {
        var poll = Of(space, TaskKind.Activity, request.TaskQueue, request.Identity, request.WorkerInstanceKey)
            .WithBuild(request.WorkerVersionCapabilities, request.DeploymentOptions);
        var rate = request.TaskQueueMetadata?.MaxTasksPerSecond ?? double.PositiveInfinity;
        Require.NotNegative(rate, "task_queue_metadata.max_tasks_per_second");
        return poll with { Rate = rate, TargetPollers = request.PollerPoolInfo?.TargetPollers ?? 0 };
    }
#pragma warning restore CS0612

    private static Poll Of(
        Namespace space, TaskKind kind, Temporalio.Api.TaskQueue.V1.TaskQueue? queue, string identity, string workerKey)
    {
        var name = Require.Name(queue?.Name, "task_queue.name", space.Limits);
        Require.OptionalName(identity, "identity", space.Limits);
        Require.OptionalName(workerKey, "worker_instance_key", space.Limits);
        return new(space, new(space.Id, kind, name), identity, workerKey);
    }

    /// <summary>A queue remembers these for each of its workers, so oversized ones are left out.</summary>
    private Poll WithBuild(WorkerVersionCapabilities? capabilities, WorkerDeploymentOptions? deployment) => this with
    {
        Capabilities = capabilities?.CalculateSize() <= MostBuildBytes ? capabilities : null,
        Deployment = deployment?.CalculateSize() <= MostBuildBytes ? deployment : null,
    };
}
