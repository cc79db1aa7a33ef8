using Sostenuto.Engine;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Server.Rpc;

/// <summary>Our own calls, for what the command line needs and Temporal's API lacks.</summary>
internal static class AdminService
{
    public const string Name = "sostenuto.admin.v1.AdminService";

    public static void Bind(RpcBinder rpc, WorkflowEngine engine, SystemCalls system)
    {
        rpc.Bind<GetRetryAuditRequest, GetRetryAuditResponse>(engine.RetryAudit.GetAsync);
        rpc.Bind<GetClusterStatusRequest, GetClusterStatusResponse>(_ => system.ClusterStatusAsync());

        var replication = engine.Replication;
        rpc.Bind<GetReplicationStatusRequest, GetReplicationStatusResponse>(replication.Status.GetAsync, Wait.History);
        rpc.Bind<FailoverNamespaceRequest, FailoverNamespaceResponse>(replication.Failover.RunAsync);
        rpc.Bind<CountDeadLettersRequest, CountDeadLettersResponse>(replication.DeadLetters.CountAsync);
        rpc.Bind<ListDeadLettersRequest, ListDeadLettersResponse>(replication.DeadLetters.ListAsync);
        rpc.Bind<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(replication.DeadLetters.PurgeAsync);
        rpc.Bind<MergeDeadLettersRequest, MergeDeadLettersResponse>(replication.DeadLetters.MergeAsync);
    }
}
