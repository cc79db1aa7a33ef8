using Sostenuto.Engine;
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
    }
}
