using Sostenuto.Core.Time;
using Sostenuto.Engine.Replication.Remotes;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>Which clusters a namespace may be registered with, and changed to.</summary>
internal sealed class PlacementRules(Topology topology, Limits limits)
{
    public NamespaceRecord Create(NamespaceRecord record, RegisterNamespaceRequest request)
    {
        var active = request.ActiveClusterName is "" ? topology.Name : request.ActiveClusterName;
        if (!request.IsGlobalNamespace)
        {
            return Names(request.Clusters).Append(active).All(IsLocal)
                ? record
                : throw RefusalException.Invalid(
                    $"A namespace with other clusters than this one, {topology.Name}, needs is_global_namespace.");
        }

        MakeGlobal(record, active);
        SetClusters(record, request.Clusters.Count == 0 ? [active] : Names(request.Clusters));
        return CheckRetention(record);
    }

    /// <summary>Another cluster makes a local namespace global, whether or not the request says so.</summary>
    public NamespaceRecord Update(NamespaceRecord record, UpdateNamespaceRequest request)
    {
        var clusters = Names(request.ReplicationConfig?.Clusters ?? []);
        var promotes = record.Placement is null && (request.PromoteNamespace || !clusters.TrueForAll(IsLocal));
        if (promotes) MakeGlobal(record, topology.Name);
        if (record.Placement is null) return record;
        if (clusters.Count > 0) SetClusters(record, clusters);
        return promotes || request.Config?.WorkflowExecutionRetentionTtl is not null ? CheckRetention(record) : record;
    }

    private static List<string> Names(IEnumerable<ClusterReplicationConfig> clusters) =>
        [.. clusters.Select(cluster => cluster.ClusterName).Distinct()];

    private bool IsLocal(string cluster) => cluster is "" || cluster == topology.Name;

    private void MakeGlobal(NamespaceRecord record, string active)
    {
        record.FailoverVersion = InitialVersionOf(active);
        record.Placement =
            new() { ActiveCluster = active, Clusters = { active }, ConfigVersion = 1, ConfigAuthor = topology.Name };
        record.Standing = new() { ResumedVersion = record.FailoverVersion };
    }

    private void SetClusters(NamespaceRecord record, List<string> clusters)
    {
        var placement = record.Placement;
        foreach (var added in clusters.Except(placement.Clusters)) InitialVersionOf(added);
        if (!clusters.Contains(placement.ActiveCluster))
        {
            throw RefusalException.Invalid($"The namespace's clusters must include the active one, {placement.ActiveCluster}.");
        }

        placement.Clusters.Clear();
        placement.Clusters.Add(clusters);
    }

    private long InitialVersionOf(string cluster) => cluster == topology.Name
        ? topology.InitialFailoverVersion
        : topology.Find(cluster)?.InitialFailoverVersion ?? throw RefusalException.Invalid(
            $"The namespace names an unknown cluster, '{Excerpt.Of(cluster)}'. Add it first with AddOrUpdateRemoteCluster.");

    private NamespaceRecord CheckRetention(NamespaceRecord record) =>
        limits.ShortestGlobalRetentionMicros is var least && record.RetentionMicros >= least
            ? record
            : throw RefusalException.Invalid(
                $"The retention of a global namespace must be at least {DurationText.Print(least)}, "
                + $"but is {DurationText.Print(record.RetentionMicros)}.");
}
