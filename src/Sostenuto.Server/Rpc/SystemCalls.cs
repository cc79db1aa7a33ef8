using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>What the server says about itself.</summary>
internal sealed class SystemCalls(IStore store, ICluster? cluster, Topology topology, NodeStatus self)
{
    // Tools compare this with Temporal's releases, so it is the release whose protocol we speak and not our own version.
    private const string ProtocolVersion = "1.32.0";

    public static GetSystemInfoResponse SystemInfo() => new()
    {
        ServerVersion = ProtocolVersion,
        Capabilities = new()
        {
            SignalAndQueryHeader = true,
            InternalErrorDifferentiation = true,
            ActivityFailureIncludeHeartbeat = true,
            EncodedFailureAttributes = true,
            UpsertMemo = true,
            EagerWorkflowStart = true,
            SdkMetadata = true,
            SupportsSchedules = true,
            CountGroupByExecutionStatus = true,
        },
    };

    public GetClusterInfoResponse ClusterInfo() => new()
    {
        ServerVersion = ProtocolVersion,
        ClusterId = store.ClusterId.ToString(),
        ClusterName = topology.Name,
        InitialFailoverVersion = topology.InitialFailoverVersion,
        FailoverVersionIncrement = ClusterIdentity.VersionIncrement,
        HistoryShardCount = ShardLeases.ShardCount,
        PersistenceStore = store.Kind,
        VisibilityStore = store.Kind,
    };

    public async Task<GetClusterStatusResponse> ClusterStatusAsync()
    {
        var status = cluster is not null ? await cluster.DescribeAsync() : new()
        {
            Nodes = { new NodeStatus(self) { State = "serving", Shards = { Enumerable.Range(0, ShardLeases.ShardCount) } } },
        };
        (status.ClusterId, status.Store) = ($"{store.ClusterId}", store.Kind);
        foreach (var node in status.Nodes) node.ShardCount = node.Shards.Count;
        return status;
    }
}
