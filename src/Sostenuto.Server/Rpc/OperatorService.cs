using Sostenuto.Engine;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>The calls of Temporal's OperatorService that are built.</summary>
internal static class OperatorService
{
    public const string Name = "temporal.api.operatorservice.v1.OperatorService";

    public static void Bind(RpcBinder rpc, WorkflowEngine engine)
    {
        rpc.Bind<AddSearchAttributesRequest, AddSearchAttributesResponse>(engine.SearchAttributes.AddAsync);
        rpc.Bind<RemoveSearchAttributesRequest, RemoveSearchAttributesResponse>(engine.SearchAttributes.RemoveAsync);
        rpc.Bind<ListSearchAttributesRequest, ListSearchAttributesResponse>(engine.SearchAttributes.ListAsync);
        rpc.Bind<DeleteNamespaceRequest, DeleteNamespaceResponse>(engine.Namespaces.DeleteAsync);

        var clusters = engine.Replication.Clusters;
        rpc.Bind<AddOrUpdateRemoteClusterRequest, AddOrUpdateRemoteClusterResponse>(clusters.AddOrUpdateAsync);
        rpc.Bind<RemoveRemoteClusterRequest, RemoveRemoteClusterResponse>(clusters.RemoveAsync);
        rpc.Bind<ListClustersRequest, ListClustersResponse>(clusters.ListAsync);
    }
}
