using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.Deployment.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>A valid request for a task. <paramref name="WorkerKey"/> names one worker process, or is empty.</summary>
internal sealed record Poll(Namespace Namespace, QueueKey Queue, string Identity, string WorkerKey)
{
    public static Poll Of(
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
