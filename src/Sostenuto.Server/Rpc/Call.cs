using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Rpc;

/// <summary>What comes with a request, from a gRPC client or from the web console.</summary>
internal sealed record Call(Principal Principal, IHeaderDictionary Headers, DateTime Deadline, CancellationToken HungUp)
{
    /// <summary>The header that names the calling program.</summary>
    public const string ClientName = "client-name";

    /// <summary>The name under which Sostenuto's own command line and console call.</summary>
    public const string OwnTools = "sostenuto";

    public TimeSpan? UntilDeadline => Deadline == DateTime.MaxValue ? null : Deadline - DateTime.UtcNow;

    public bool FollowsNextRunId =>
        Headers["supported-features"].ToString().Contains("follows-next-run-id", StringComparison.Ordinal);

    public bool IsFromCommandLineOrUi => Headers[ClientName].ToString() is OwnTools or "temporal-cli" or "temporal-ui";

    public static Call Of(ServerCallContext grpc)
    {
        var http = grpc.GetHttpContext();
        return new(http.Features.GetRequiredFeature<Principal>(), http.Request.Headers, grpc.Deadline, grpc.CancellationToken);
    }
}
