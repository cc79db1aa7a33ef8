using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Deployment.V1;

namespace Sostenuto.Engine.Dispatch;

#pragma warning disable CS0612 // Versioning by build id is deprecated, but workers still ask for it.

/// <summary>
/// Refuses workers that use versioning. Such a worker counts on being given only the workflows of its own version, so serving
/// it as if it were unversioned would have it replay histories that its code cannot.
/// </summary>
internal sealed class VersionedWorkers(NamespaceRegistry namespaces, ILogger logger)
{
    private const int MostQueuesLogged = 1_000;

    private readonly Lock _lock = new();
    private readonly HashSet<(Guid NamespaceId, string Queue)> _logged = [];

    /// <summary>A worker that was given its task by an eager start has not polled for it.</summary>
    public static void Refuse(RespondWorkflowTaskCompletedRequest request)
    {
        var field = request.WorkerVersionStamp?.UseVersioning == true
            ? "worker_version_stamp.use_versioning"
            : VersionedField(capabilities: null, request.DeploymentOptions);
        if (field is not null) throw Refusal(field);
    }

    public void Refuse(PollWorkflowTaskQueueRequest request) => Refuse(
        request.Namespace, request.TaskQueue, VersionedField(request.WorkerVersionCapabilities, request.DeploymentOptions));

    public void Refuse(PollActivityTaskQueueRequest request) => Refuse(
        request.Namespace, request.TaskQueue, VersionedField(request.WorkerVersionCapabilities, request.DeploymentOptions));

    private static string? VersionedField(WorkerVersionCapabilities? capabilities, WorkerDeploymentOptions? deployment)
    {
        if (deployment?.WorkerVersioningMode == WorkerVersioningMode.Versioned)
        {
            return "deployment_options.worker_versioning_mode";
        }

        return capabilities?.UseVersioning == true ? "worker_version_capabilities.use_versioning" : null;
    }

    private static RefusalException Refusal(string field) => RefusalException.Unimplemented($"worker versioning ({field})");

    /// <summary>SDKs repeat a refused poll for ever, so the log has only the first of each task queue.</summary>
    private void Refuse(string namespaceName, Temporalio.Api.TaskQueue.V1.TaskQueue? queue, string? field)
    {
        if (field is null) return;
        var space = namespaces.Require(namespaceName);
        var name = Excerpt.Of(queue is { NormalName.Length: > 0 } ? queue.NormalName : queue?.Name ?? "");
        bool isFirst;
        lock (_lock) isFirst = _logged.Count < MostQueuesLogged && _logged.Add((space.Id, name));
        if (isFirst) logger.VersionedWorkerRefused(Printable.Of(space.Name), Printable.Of(name), field);
        throw Refusal(field);
    }
}
