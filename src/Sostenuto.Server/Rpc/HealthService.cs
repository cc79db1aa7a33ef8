using Grpc.Core;
using Grpc.Health.V1;
using Sostenuto.Engine.Routing;
using static Grpc.Health.V1.HealthCheckResponse.Types;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// gRPC's standard health check. A node is alive while it answers at all, and ready while calls should be sent to it.
/// </summary>
internal sealed class HealthService(ICluster? cluster, CancellationToken leaving) : Health.HealthBase
{
    public const string CheckPath = "/grpc.health.v1.Health/Check";

    /// <summary>Anyone may ask, so a request must cost next to nothing.</summary>
    public const int MostRequestBytes = 1024;

    private const string Liveness = "liveness";
    private const string Readiness = "readiness";

    public override Task<HealthCheckResponse> Check(HealthCheckRequest request, ServerCallContext context)
    {
        var isWell = request.Service switch
        {
            Liveness => true,
            Readiness or "" or WorkflowService.Name => !leaving.IsCancellationRequested && cluster?.IsInTouch != false,
            _ => throw new RpcException(
                new(StatusCode.NotFound, $"The services with a health are {Liveness}, {Readiness} and {WorkflowService.Name}.")),
        };
        return Task.FromResult(new HealthCheckResponse { Status = isWell ? ServingStatus.Serving : ServingStatus.NotServing });
    }
}
