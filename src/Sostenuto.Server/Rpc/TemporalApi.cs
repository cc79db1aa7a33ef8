using Grpc.AspNetCore.Server.Model;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Server.Rpc;

/// <summary>The services of Temporal's API that a server offers.</summary>
internal sealed class TemporalApi(
    WorkflowEngine engine, SystemCalls system, EngineSettings settings, Draining draining, ILogger logger)
    : IServiceMethodProvider<TemporalApi>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<TemporalApi> context)
    {
        WorkflowService.Bind(new(context, WorkflowService.Name, draining, logger), engine, system, Wait.TaskPoll(settings));
        OperatorService.Bind(new(context, OperatorService.Name, draining, logger), engine);
        if (engine.TimeSkipper is { } time) TestService.Bind(new(context, TestService.Name, draining, logger), time);
    }
}
