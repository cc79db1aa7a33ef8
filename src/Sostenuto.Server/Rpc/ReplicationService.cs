using Sostenuto.Engine.Replication;

namespace Sostenuto.Server.Rpc;

/// <summary>The calls that other clusters make.</summary>
internal static class ReplicationService
{
    public const string Name = "sostenuto.replication.v1.ReplicationService";

    public static void Bind(RpcBinder rpc, ReplicationEngine replication)
    {
        rpc.Bind<IntroduceClusterRequest, IntroduceClusterResponse>(replication.Clusters.IntroduceAsync);
        rpc.Bind<FetchTasksRequest, FetchTasksResponse>(replication.Fetches.FetchAsync, Wait.History);
        rpc.Bind<FetchRunRequest, FetchRunResponse>(replication.Runs.FetchAsync);
        rpc.Bind<FetchRunIdsRequest, FetchRunIdsResponse>(replication.Runs.FetchIdsAsync, Wait.History);
        rpc.Bind<ProposeNamespaceRequest, ProposeNamespaceResponse>(replication.Newcomers.ConsiderAsync);
        rpc.Bind<SyncNamespaceRequest, SyncNamespaceResponse>(replication.Sync.AnswerAsync);
        rpc.Bind<CarryOutFailoverRequest, CarryOutFailoverResponse>(replication.Failover.CarryOutAsync);
        rpc.Bind<ReapplyRequest, ReapplyResponse>(replication.StrayDesk.ReapplyAsync);
    }
}
