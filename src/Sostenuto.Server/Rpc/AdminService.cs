using Sostenuto.Engine;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Inspection;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Server.Rpc;

/// <summary>Our own calls, for what the command line and the console need and Temporal's API lacks.</summary>
internal static class AdminService
{
    public const string Name = "sostenuto.admin.v1.AdminService";

    public static void Bind(RpcBinder rpc, WorkflowEngine engine, SystemCalls system)
    {
        rpc.Bind<GetRetryAuditRequest, GetRetryAuditResponse>(engine.RetryAudit.GetAsync);
        rpc.Bind<GetClusterStatusRequest, GetClusterStatusResponse>(_ => system.ClusterStatusAsync());
        rpc.Bind<ListTaskQueuesRequest, ListTaskQueuesResponse>(engine.QueueDirectory.ListAsync, Wait.History);
        rpc.Bind<ListTimersRequest, ListTimersResponse>(engine.Workflows.ListTimersAsync, r => r.WorkflowId);

        rpc.Bind<CreateApiKeyRequest, CreateApiKeyResponse>(engine.Keys.CreateAsync);
        rpc.Bind<ListApiKeysRequest, ListApiKeysResponse>(engine.Keys.ListAsync);
        rpc.Bind<RevokeApiKeyRequest, RevokeApiKeyResponse>(engine.Keys.RevokeAsync);

        var replication = engine.Replication;
        rpc.Bind<GetReplicationStatusRequest, GetReplicationStatusResponse>(replication.Status.GetAsync, Wait.History);
        rpc.Bind<FailoverNamespaceRequest, FailoverNamespaceResponse>(replication.Failover.RunAsync);
        rpc.Bind<CountDeadLettersRequest, CountDeadLettersResponse>(replication.DeadLetters.CountAsync);
        rpc.Bind<ListDeadLettersRequest, ListDeadLettersResponse>(replication.DeadLetters.ListAsync);
        rpc.Bind<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(replication.DeadLetters.PurgeAsync);
        rpc.Bind<MergeDeadLettersRequest, MergeDeadLettersResponse>(replication.DeadLetters.MergeAsync);
    }
}
