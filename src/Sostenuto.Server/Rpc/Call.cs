using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Rpc;

/// <summary>What comes with a request, from a gRPC client or from the web console.</summary>
internal sealed record Call(Principal Principal, IHeaderDictionary Headers, DateTime Deadline, CancellationToken HungUp)
{
    public TimeSpan? UntilDeadline => Deadline == DateTime.MaxValue ? null : Deadline - DateTime.UtcNow;

    public static Call Of(ServerCallContext grpc)
    {
        var http = grpc.GetHttpContext();
        return new(http.Features.GetRequiredFeature<Principal>(), http.Request.Headers, grpc.Deadline, grpc.CancellationToken);
    }
}
