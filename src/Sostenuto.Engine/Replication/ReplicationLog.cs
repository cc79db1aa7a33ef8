using Microsoft.Extensions.Logging;

namespace Sostenuto.Engine.Replication;

/// <summary>What replication logs. Any text of a user's or of another cluster's must be made <see cref="Printable"/>.</summary>
internal static partial class ReplicationLog
{
    [LoggerMessage(LogLevel.Warning, "Tasks cannot be fetched from cluster {Cluster}. It will be tried again. {Cause}")]
    public static partial void FetchesFailing(this ILogger logger, string cluster, string cause);

    [LoggerMessage(LogLevel.Warning, "Tasks are fetched from cluster {Cluster} again.")]
    public static partial void FetchesRecovered(this ILogger logger, string cluster);

    [LoggerMessage(LogLevel.Warning, "Tasks of cluster {Cluster} cannot be applied. It will be tried again. {Cause}")]
    public static partial void TasksStalled(this ILogger logger, string cluster, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "Cluster {Cluster} now has a node of an older release, without the features {Features}. These features are held "
        + "back in that cluster's namespaces. The node may mishandle any workflow or schedule that already uses them.")]
    public static partial void FeaturesLost(this ILogger logger, string cluster, string features);

    [LoggerMessage(
        LogLevel.Warning,
        "Cluster {Cluster} is being added to namespace {Namespace}, but runs an older release, without the features {Features}. "
        + "The cluster may mishandle any workflow or schedule that already uses them. Upgrade the cluster before a failover.")]
    public static partial void OlderClusterAdded(this ILogger logger, string cluster, string @namespace, string features);

    [LoggerMessage(LogLevel.Error, "A namespace of cluster {Cluster} cannot be replicated to this one. {Cause}")]
    public static partial void NamespaceNotPlaced(this ILogger logger, string cluster, string cause);

    [LoggerMessage(LogLevel.Error, "A task of cluster {Cluster} for run {RunId} has become a dead letter. {Cause}")]
    public static partial void DeadLettered(this ILogger logger, string cluster, string runId, string cause);

    [LoggerMessage(LogLevel.Warning, "Dead letters of cluster {Cluster} were purged: {Count}.")]
    public static partial void DeadLettersPurged(this ILogger logger, string cluster, int count);

    [LoggerMessage(
        LogLevel.Warning, "{Count} signals or updates from a branch that has lost cannot reach workflow {WorkflowId}. {Cause}")]
    public static partial void StraysDropped(this ILogger logger, int count, string workflowId, string cause);

    [LoggerMessage(LogLevel.Warning, "Namespace {Namespace} has failed over to cluster {Cluster}, with version {Version}.")]
    public static partial void FailedOver(this ILogger logger, string @namespace, string cluster, long version);

    [LoggerMessage(LogLevel.Warning, "{Chore} has failed for namespace {NamespaceId}. It will be tried again. {Cause}")]
    public static partial void ChoreFailed(this ILogger logger, string chore, Guid namespaceId, string cause);

    [LoggerMessage(LogLevel.Error, "Acknowledged replication tasks could not be deleted. It will be tried again.")]
    public static partial void TrimFailed(this ILogger logger, Exception failure);
}
