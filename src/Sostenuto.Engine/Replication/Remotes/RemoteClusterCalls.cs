using Sostenuto.Engine.Features;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Shards;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Engine.Replication.Remotes;

/// <summary>The calls with which an operator tells a cluster of the others.</summary>
internal sealed class RemoteClusterCalls(
    Topology topology, NamespaceRegistry namespaces, FeatureDirectory features, IDialer dialer)
{
    public Task<IntroduceClusterResponse> IntroduceAsync(IntroduceClusterRequest _) => Task.FromResult(Introduction());

    public async Task<AddOrUpdateRemoteClusterResponse> AddOrUpdateAsync(AddOrUpdateRemoteClusterRequest request)
    {
        var address = request.FrontendAddress.Trim();
        if (address is "") throw RefusalException.Invalid("frontend_address is not set.");
        var found = await dialer.CallAsync<IntroduceClusterRequest, IntroduceClusterResponse>(
            address, new(), RemoteLinks.UsualTimeout, CancellationToken.None);
        var identity = new ClusterIdentity(found.Name, (int)Math.Clamp(found.InitialFailoverVersion, 0, int.MaxValue));
        if (identity.Fault() is { } fault) throw RefusalException.Invalid($"The cluster at {address} cannot be added. {fault}");
        var remote = new RemoteCluster
        {
            Name = found.Name,
            Id = $"{Guid.Parse(found.Id)}",
            Address = address,
            InitialFailoverVersion = found.InitialFailoverVersion,
            IsConnected = request.EnableRemoteClusterConnection,
        };
        await topology.WriteAsync(record =>
        {
            if (record.Remotes.FirstOrDefault(known => IsSame(known, remote)) is { } before) record.Remotes.Remove(before);
            if (record.Remotes.Prepend(Self()).Select(other => Clash(remote, other)).OfType<string>().ToList() is [var clash, ..])
            {
                throw RefusalException.Invalid($"The cluster at {address} cannot be added: {clash}");
            }

            record.Remotes.Add(remote);
            record.RemoteFeatures[remote.Id] = new() { Names = { found.Features } };
        });
        return new();
    }

    public async Task<RemoveRemoteClusterResponse> RemoveAsync(RemoveRemoteClusterRequest request)
    {
        var name = request.ClusterName;
        if (name is "") throw RefusalException.Invalid("cluster_name is not set.");
        if (name == topology.Name) throw RefusalException.Invalid($"{name} is this cluster, and not a remote one.");
        await topology.WriteAsync(record =>
        {
            var remote = record.Remotes.FirstOrDefault(known => known.Name == name)
                ?? throw RefusalException.NotFound($"There is no remote cluster '{Excerpt.Of(name)}'.");
            if (namespaces.All.FirstOrDefault(space => space.IsSharedWith(name)) is { } shared)
            {
                throw RefusalException.Unmet($"Namespace {shared.Name} still lists {name} among its clusters.");
            }

            record.Remotes.Remove(remote);
            record.RemoteFeatures.Remove(remote.Id);
        });
        return new();
    }

    /// <summary>The page token is the last name of the page before.</summary>
    public Task<ListClustersResponse> ListAsync(ListClustersRequest request)
    {
        var (after, pageSize) = (request.NextPageToken.ToStringUtf8(), request.PageSize > 0 ? request.PageSize : int.MaxValue);
        var found = topology.Remotes.Append(Self())
            .Where(cluster => string.CompareOrdinal(cluster.Name, after) > 0)
            .OrderBy(cluster => cluster.Name, StringComparer.Ordinal)
            .ToList();
        return Task.FromResult(new ListClustersResponse
        {
            Clusters = { found.Take(pageSize).Select(Describe) },
            NextPageToken = found.Count > pageSize ? ByteString.CopyFromUtf8(found[pageSize - 1].Name) : ByteString.Empty,
        });
    }

    private static ClusterMetadata Describe(RemoteCluster cluster) => new()
    {
        ClusterName = cluster.Name,
        ClusterId = cluster.Id,
        Address = cluster.Address,
        InitialFailoverVersion = cluster.InitialFailoverVersion,
        HistoryShardCount = ShardLeases.ShardCount,
        IsConnectionEnabled = cluster.IsConnected,
        IsReplicationEnabled = cluster.IsConnected,
    };

    private static bool IsSame(RemoteCluster one, RemoteCluster other) =>
        (one.Id, one.Name, one.InitialFailoverVersion) == (other.Id, other.Name, other.InitialFailoverVersion);

    private static string? Clash(RemoteCluster added, RemoteCluster other) =>
        added.Id == other.Id ? $"it has the id of cluster {other.Name}, so it is that cluster or has a copy of its database."
        : added.Name == other.Name ? $"there is already a cluster named {other.Name}. Give each its own --cluster-name."
        : added.InitialFailoverVersion == other.InitialFailoverVersion
            ? $"its initial failover version, {other.InitialFailoverVersion}, is that of cluster {other.Name}. "
                + "Give each its own --initial-failover-version."
            : null;

    private IntroduceClusterResponse Introduction() => new()
    {
        Name = topology.Name,
        Id = topology.Id,
        InitialFailoverVersion = topology.InitialFailoverVersion,
        Features = { features.OfThisCluster },
    };

    private RemoteCluster Self() => new()
    {
        Name = topology.Name,
        Id = topology.Id,
        InitialFailoverVersion = topology.InitialFailoverVersion,
        IsConnected = true,
    };
}
