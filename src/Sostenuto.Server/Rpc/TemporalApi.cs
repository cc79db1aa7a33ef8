using Grpc.AspNetCore.Server.Model;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Inspection;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Remotes;

namespace Sostenuto.Server.Rpc;

/// <summary>The services of Temporal's API that a server offers, and our own beside them.</summary>
internal sealed class TemporalApi(
    WorkflowEngine engine, SystemCalls system, Dialer dialer, LiveSettings settings, Draining draining, ILogger logger)
    : IServiceMethodProvider<TemporalApi>
{
    private readonly Dictionary<Type, object> _local = [];

    /// <summary>Usable once the host has bound the calls.</summary>
    public IApi For(Principal principal, CancellationToken hungUp) => new LocalApi(_local, principal, hungUp);

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<TemporalApi> context)
    {
        WorkflowService.Bind(Binder(WorkflowService.Name), engine, system, Wait.TaskPoll(settings));
        OperatorService.Bind(Binder(OperatorService.Name), engine);
        AdminService.Bind(Binder(AdminService.Name), engine, system);
        ReplicationService.Bind(Binder(ReplicationService.Name), engine.Replication);
        if (engine.TimeSkipper is { } time) TestService.Bind(Binder(TestService.Name), time);

        RpcBinder Binder(string service) =>
            new(context, _local, service, engine, new(engine, dialer, draining), draining, logger);
    }
}
