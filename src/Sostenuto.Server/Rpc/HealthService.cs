using Grpc.Core;
using Grpc.Health.V1;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Server.Rpc;

/// <summary>gRPC's standard health check, which some SDKs call before they start a worker.</summary>
internal sealed class HealthService(Draining draining) : Health.HealthBase
{
    public override Task<HealthCheckResponse> Check(HealthCheckRequest request, ServerCallContext context)
    {
        if (request.Service is not ("" or WorkflowService.Name))
        {
            throw new RpcException(new(StatusCode.NotFound, $"The only service with a health is {WorkflowService.Name}."));
        }

        return Task.FromResult(new HealthCheckResponse
        {
            Status = draining.Token.IsCancellationRequested
                ? HealthCheckResponse.Types.ServingStatus.NotServing
                : HealthCheckResponse.Types.ServingStatus.Serving,
        });
    }
}
