using Sostenuto.Engine.RateLimits;
using Sostenuto.Server.Access;

namespace Sostenuto.Server.Rpc;

/// <summary>A method, with what decides whether a call of it is served.</summary>
internal sealed record RpcMethod(string Service, string Name, bool MayWait, bool IsForwarded)
{
    public CallClass Class { get; } = CallClasses.Of(Service, Name, MayWait);

    public Rule Rule { get; } = Rules.Of(Service, Name);
}
